CREATE MATERIALIZED VIEW public.shapley_harvest_fa9393ef47c8 AS
 SELECT now() AS refreshed_at
  WITH NO DATA;

CREATE MATERIALIZED VIEW public.shapley_harvest_fa9393ef47c8_1 AS
 SELECT g.id,
    g.name,
    c.id AS id_2,
    g.county,
    c.kilos,
    c.picked
   FROM public.grower g,
    public.crate c
  WHERE (c.grower = g.id)
  WITH NO DATA;

CREATE MATERIALIZED VIEW public.shapley_running_apples_f2d9d26bb5ef AS
 SELECT now() AS refreshed_at
  WITH NO DATA;

CREATE MATERIALIZED VIEW public.shapley_running_apples_f2d9d26bb5ef_1 AS
 SELECT crate.id,
    crate.picked,
    crate.apples
   FROM public.crate crate
  WITH NO DATA;

CREATE MATERIALIZED VIEW public.shapley_unrecalled_f76f47a6b428 AS
 SELECT now() AS refreshed_at
  WITH NO DATA;

CREATE MATERIALIZED VIEW public.shapley_unrecalled_f76f47a6b428_1 AS
 SELECT c.id,
    c.grower,
    c.apples
   FROM public.crate c
  WITH NO DATA;

CREATE MATERIALIZED VIEW public.shapley_unrecalled_f76f47a6b428_2 AS
 SELECT r.crate,
    r.line
   FROM public.recall r
  WITH NO DATA;

CREATE INDEX shapley_harvest_fa9393ef47c8_1_by1 ON public.shapley_harvest_fa9393ef47c8_1 USING hash (county);

CREATE INDEX shapley_unrecalled_f76f47a6b428_1_by1 ON public.shapley_unrecalled_f76f47a6b428_1 USING btree (grower);

CREATE INDEX shapley_unrecalled_f76f47a6b428_2_by1 ON public.shapley_unrecalled_f76f47a6b428_2 USING btree (crate);

REFRESH MATERIALIZED VIEW public.shapley_harvest_fa9393ef47c8;

REFRESH MATERIALIZED VIEW public.shapley_harvest_fa9393ef47c8_1;

REFRESH MATERIALIZED VIEW public.shapley_running_apples_f2d9d26bb5ef;

REFRESH MATERIALIZED VIEW public.shapley_running_apples_f2d9d26bb5ef_1;

REFRESH MATERIALIZED VIEW public.shapley_unrecalled_f76f47a6b428;

REFRESH MATERIALIZED VIEW public.shapley_unrecalled_f76f47a6b428_1;

REFRESH MATERIALIZED VIEW public.shapley_unrecalled_f76f47a6b428_2;
