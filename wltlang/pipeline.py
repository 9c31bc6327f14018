"""From a spec's file to its results."""
