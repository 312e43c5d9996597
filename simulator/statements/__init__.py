"""Letters to customers: replay, then figures, then sentences, then a PDF, a page or JSON."""
