# Write the run's directory only.
enabled: false
