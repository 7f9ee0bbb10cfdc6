"""One module for each part of the page. Each function gives blocks, or none where its part does not apply."""
