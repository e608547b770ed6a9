"""Report versions, the panel's review and signatures."""
