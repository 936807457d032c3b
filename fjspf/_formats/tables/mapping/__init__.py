"""The mapping: what each sheet, column and word of a plant's files means, and its stored form."""
