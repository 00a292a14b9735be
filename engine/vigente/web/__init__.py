"""The workbench: pages in a browser, over `vigente.api.workbench.desk`."""
