"""The release number; metadata.txt repeats it, and a test keeps the two equal."""

VERSION = "0.6.0"
