"""What users save and open again: links, workshops and checkpoints."""
