# Copy a better-paid random neighbor, in proportion to her lead.
name: proportional
