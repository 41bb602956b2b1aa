"""Maps of the plane that three portfolios span: where dominance holds, and where the constraints do."""
