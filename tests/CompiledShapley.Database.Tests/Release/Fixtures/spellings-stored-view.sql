CREATE MATERIALIZED VIEW public.shapley_fees_8aebf4d27c0f AS
 SELECT now() AS refreshed_at
  WITH NO DATA;

CREATE MATERIALIZED VIEW public.shapley_fees_8aebf4d27c0f_1 AS
 SELECT fee.term,
    fee.amount
   FROM public.fee fee
  WITH NO DATA;

REFRESH MATERIALIZED VIEW public.shapley_fees_8aebf4d27c0f;

REFRESH MATERIALIZED VIEW public.shapley_fees_8aebf4d27c0f_1;
