"""The jobs that make a report's files: preview, PDF, certificate, downloads and evidence bundle."""
