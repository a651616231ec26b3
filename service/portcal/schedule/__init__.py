"""The long-running service: its clock, inbox, jobs and mail."""
