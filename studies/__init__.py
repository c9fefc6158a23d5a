"""Everything between a study file and its ranked result: schema, readers, runs, reports and examples."""
