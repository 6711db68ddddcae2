"""The cache, the shared stores and the way into the upload store."""
