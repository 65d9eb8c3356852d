"""Files in: networks in several formats, and scenario files."""
