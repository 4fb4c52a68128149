"""The three-way merge of two states, by field. It only reads; `services.merging` stores the result."""
