"""What a user asks of a fishery: assumptions, a scenario, and a workshop of saved options."""
