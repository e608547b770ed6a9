"""Report versions and signatures."""
