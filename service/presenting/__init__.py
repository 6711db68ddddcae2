"""Parts of Reports that several subjects share."""
