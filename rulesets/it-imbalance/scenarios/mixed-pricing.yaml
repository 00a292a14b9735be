title: The rules of August 2016, with mixed pricing
note: A single price within 15% of the programme, and a dual price beyond (444/2016, 800/2016).
rules_of: 2016-08-01
