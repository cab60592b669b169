# Write the job folders only. moodynet resume can log them later.
name: disabled
