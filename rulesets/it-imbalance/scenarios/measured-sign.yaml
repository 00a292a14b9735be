title: The rules of September 2017, with the measured sign
note: The sign comes from the imbalances themselves, and mixed pricing has ended (419/2017).
rules_of: 2017-09-01
