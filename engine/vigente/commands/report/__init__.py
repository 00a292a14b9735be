"""`report`: write a page of statistics and charts."""
