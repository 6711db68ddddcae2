"""Where data comes from: the bundled sets, downloads from publishers, uploads and files."""
