"""One module for each kind of plot. Each builds a `Chart` from an analysis."""
