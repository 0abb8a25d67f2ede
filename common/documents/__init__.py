"""The prose in users' documents."""
