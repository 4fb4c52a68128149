"""The triggers by which the database itself keeps history from changing."""

import pgtrigger


def refuse(name: str, operation: pgtrigger.Operation, when: str, message: str) -> pgtrigger.Trigger:
    return pgtrigger.Trigger(
        name=name,
        when=pgtrigger.Before,
        operation=operation,
        level=pgtrigger.Statement if operation is pgtrigger.Truncate else pgtrigger.Row,
        func=f"""
            IF {when} THEN
                RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ': {message}';
            END IF;
            RETURN NEW;
        """,
    )


def never_truncated() -> pgtrigger.Trigger:
    return refuse("never_truncated", pgtrigger.Truncate, "TRUE", "history is never deleted")


def immutable() -> list[pgtrigger.Trigger]:
    message = "history is never changed or deleted; write a new changeset"
    return [refuse("immutable", pgtrigger.Update | pgtrigger.Delete, "TRUE", message), never_truncated()]


def part_of_changeset() -> list[pgtrigger.Trigger]:
    """Immutable, and written only by its changeset's own transaction: a late row would change the past."""
    closed = """NOT EXISTS (
        SELECT FROM faults_changeset WHERE number = NEW.changeset_id AND time = transaction_timestamp()
        AND number = (SELECT max(number) FROM faults_changeset))"""
    return [*immutable(), refuse("changeset_is_open", pgtrigger.Insert, closed, "that changeset is closed")]
