"""The tasks of a campaign. Each reads what the stage before it stored."""
