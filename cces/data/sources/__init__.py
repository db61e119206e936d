"""The built-in data sets, and tables that come in another shape than ours."""
