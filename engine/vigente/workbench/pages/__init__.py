"""The workbench: pages in a browser, over `vigente.workbench.state.session`."""
