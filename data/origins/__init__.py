"""Data comes from the bundled sets, publishers' downloads, uploads and local files."""
