"""The methods behind the checks, on plain values and with no database."""
