title: The rules of November 2014, with two macrozones
note: Sicily and Sardinia have joined the south (525/2014).
rules_of: 2014-11-01
