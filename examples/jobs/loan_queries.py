def top_borrowers(count: int) -> str:
    return f"""
        select borrower, sum(disbursed) as total_disbursed from loans
        group by borrower order by total_disbursed desc, borrower limit {count}
    """
