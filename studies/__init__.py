"""Studies, levels, laboratories, roles, samples, files and the audit trail."""
