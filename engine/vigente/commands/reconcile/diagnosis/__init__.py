"""`reconcile --diagnose`: find the changes to our rules or data that give a statement's figures."""
