"""Agency files to labelled arrays, a file per format."""
