CREATE MATERIALIZED VIEW public.shapley_offers_001b22db3308 AS
 SELECT now() AS refreshed_at
  WITH NO DATA;

CREATE MATERIALIZED VIEW public.shapley_offers_001b22db3308_1 AS
 SELECT offer.id,
    offer.price
   FROM public.offer offer
  WITH NO DATA;

REFRESH MATERIALIZED VIEW public.shapley_offers_001b22db3308;

REFRESH MATERIALIZED VIEW public.shapley_offers_001b22db3308_1;
