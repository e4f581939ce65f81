# The public interface. In functions, the names after * are keywords. In json, 0 is a list's first item.
functions:
  assess: model_file data_dir * likelihood_profile retro jitter seed out outdir
  catch_curve: counts * ages column where missing by age_length_key no_plus_group plus_group widths sample_size
    sheet catch_at_age first_year first_age plot out outdir
  check: counts effort catch * weights catch_unit ages years plus_group sample_size catch_cv ageing_cv column where
    missing by age_length_key no_plus_group longevity prior first_year first_age replicates seed out outdir cores verbose
    sheet catch_at_age surveys assumed_m fbar stock_weights maturity estimator
    method timing survey_plus_group drop_survey closed m_shape spr catch_weights
  compare: counts * surveys assumed_m stock_weights catch_weights maturity fbar timing survey_plus_group drop_survey closed
    m_shape spr ages years change hypothesis replicates seed out outdir cores verbose
  fit: counts effort catch selectivity * weights catch_unit unweighted blocks fix bound ages years plus_group widths
    sample_size retro method catch_cv ageing_cv longevity prior column where missing by age_length_key no_plus_group
    compare first_year first_age bounds out outdir surveys assumed_m fbar stock_weights maturity sheet catch_at_age
    timing survey_plus_group drop_survey closed m_shape spr catch_weights
  fit_growth: data * fix bounds lengths_rounded length_class dates survey_date spawning_date spawning_concentration
    ring_date min_ring_age estimate_t0 max_age scheme refine column where missing by age_length_key no_plus_group
    sheet bound out outdir
  fit_many: counts effort catch
  example: name folder
  init: file * from_
  replay: results * row where export out outdir
  life_history: longevity k l_inf temperature
  load: outdir
  plan: counts effort catch * target_se replicates seed out outdir sheet catch_at_age
  read: counts * column where missing by age_length_key no_plus_group plus_group surveys sheet catch_at_age
    timing survey_plus_group drop_survey closed
  run: study * cores profile verbose dry_run set out outdir
flags:
  run: --set --outdir --cores --profile --dry-run -n --verbose --help
  init: --from --help
  replay: --row --where --export --out --json --help
  check: --replicates --seed --cores --verbose --json --out --help --column --where --missing --by --age-length-key
    --no-plus-group --plus-group --effort --catch --weights --catch-unit --ages --years --sample-size --catch-cv
    --ageing-cv --longevity --prior --sheet --catch-at-age --surveys --assumed-m --fbar --stock-weights --maturity
    --estimator --method --timing --survey-plus-group --drop-survey --closed --m-shape --spr --catch-weights
  compare: --change --hypothesis --replicates --seed --cores --out --json --surveys --assumed-m --timing
    --survey-plus-group --drop-survey --closed --m-shape --spr --catch-weights
  fit: --retro --json --out --help --column --where --missing --by --age-length-key --no-plus-group --plus-group
    --effort --catch --weights --catch-unit --ages --years --sample-size --catch-cv --ageing-cv --method --selectivity
    --blocks --widths --unweighted --fix --bound --longevity --prior --surveys --assumed-m --fbar --stock-weights --maturity
    --sheet --catch-at-age --timing --survey-plus-group --drop-survey --closed --m-shape --spr --catch-weights
  life-history: --longevity --k --l-inf --temperature --json --help
  plan: --target-se --replicates --seed --json --out --help --column --where --missing --by --age-length-key --no-plus-group
    --plus-group --effort --catch --weights --catch-unit --ages --years --sample-size --catch-cv --ageing-cv --method
    --selectivity --blocks --widths --unweighted --fix --bound --sheet --catch-at-age
  catch-curve: --ages --widths --sample-size --json --out --plot --help --column --where --missing --by --age-length-key
    --no-plus-group --plus-group --sheet --catch-at-age
  growth: --json --out --help --column --where --missing --by --age-length-key --no-plus-group --fix --bound --lengths-rounded
    --length-class --dates --survey-date --spawning-date --spawning-concentration --ring-date --min-ring-age --scheme
    --refine --max-age --estimate-t0 --sheet
  assess: --data-dir --json --out --help --likelihood-profile --retro --jitter --seed
  read: --help --column --where --missing --by --age-length-key --no-plus-group --plus-group --surveys --sheet --catch-at-age
  example: --help
json:
  fit simulated/ages.csv --effort simulated/fishery.csv --retro 1 --catch simulated/fishery.csv: status nll aic
    warnings parameters.M.estimate parameters.M.se parameters.M.lower parameters.M.upper parameters.M.se_hessian
    parameters.q parameters.alpha parameters.beta parameters.a50 parameters.a95 method selectivity weighted tic
    overdispersion notes doubts doubt_codes warning_codes assumptions widened_interval misfit candidates.0.selectivity candidates.0.M candidates.0.M_se
    candidates.0.q candidates.0.q_se candidates.0.status candidates.0.parameters candidates.0.nll candidates.0.aic
    candidates.0.tic candidates.0.delta_tic recruitment.0.cohort recruitment.0.year recruitment.0.estimate recruitment.0.se
    recruitment.0.lower recruitment.0.upper recruitment.0.years_seen recruitment.0.brief retrospective.0.dropped
    retrospective.0.last_year retrospective.0.M retrospective.0.M_se retrospective.0.q retrospective.0.q_se retrospective.0.status
  fit simulated/ages.csv --effort simulated/fishery.csv --method state_space --longevity 18: status nll aic warnings
    parameters.M.estimate parameters.M.se parameters.M.lower parameters.M.upper parameters.M.se_hessian parameters.q
    parameters.a50 parameters.slope parameters.dome parameters.creep parameters.effort_share parameters.sd_F parameters.sd_catch
    parameters.sd_drift parameters.overdispersion parameters.persistence_F parameters.sd_recruits parameters.persistence_recruits
    method selectivity weighted tic overdispersion notes doubts assumptions widened_interval misfit recruitment.0.cohort
    recruitment.0.year recruitment.0.estimate recruitment.0.se recruitment.0.lower recruitment.0.upper recruitment.0.years_seen
    recruitment.0.brief outside.estimate outside.lower outside.upper conflict combined.estimate combined.lower combined.upper
  fit surveyed --longevity 18: status nll aic warnings parameters.M.estimate parameters.M.se parameters.M.lower
    parameters.M.upper parameters.rho parameters.sd_recruits parameters.sd_survival parameters.sd_F parameters.sd_catch
    parameters.sd_survey_1 parameters.sd_year_survey_1 parameters.power_catch parameters.creep_survey_1
    parameters.q_survey_1_age_1 method notes doubts doubt_codes warning_codes assumptions assumed.M assumed.contradicted
    survey_names adult_ages mean_F_ages advice.0.point advice.0.M advice.0.nll_rise advice.0.mean_F advice.0.mean_F_relative
    advice.0.spawning_biomass advice.0.spawning_biomass_relative pull.0.source pull.0.M pull.0.nll_rise refits.0.kind
    refits.0.refit refits.0.M refits.0.M_se refits.0.status by_year.0.point by_year.0.M by_year.0.year by_year.0.mean_F
    by_year.0.spawning_biomass by_year.0.recruits retrospective.0.dropped retrospective.0.last_year retrospective.0.M
    outside.estimate conflict combined.estimate
  plan simulated/ages.csv --effort simulated/fishery.csv --selectivity logistic --replicates 20: sample_size curve.0.sample_size
    curve.0.se curve.0.bias curve.0.bias_mcse curve.0.empirical_se curve.0.empirical_se_mcse curve.0.median_model_se
    curve.0.median_model_se_mcse curve.0.rmse curve.0.rmse_mcse curve.0.coverage curve.0.coverage_mcse curve.0.fits
    curve.0.without_interval answer assumption warnings
  life-history --longevity 18: estimates.0.method estimates.0.M estimates.0.lower estimates.0.upper estimates.0.source
    prior.median prior.log_sd prior.lower prior.upper prior.basis warnings
  catch-curve simulated/ages.csv: estimates.0.group estimates.0.year estimates.0.method estimates.0.Z estimates.0.se
    estimates.0.lower estimates.0.upper estimates.0.first_age estimates.0.last_age estimates.0.plus_group estimates.0.n
    estimates.0.overdispersion estimates.0.problem notes warnings
  growth growth/survey.csv: status nll aic warnings parameters.k.estimate parameters.k.se parameters.k.lower parameters.k.upper
    parameters.L_inf parameters.alpha parameters.mu0 settings.scheme settings.refine settings.max_age settings.length_class
    settings.lengths_rounded settings.spawning_date settings.spawning_concentration settings.ring_date settings.min_ring_age
    curve_misses_fish rings_misfit doubt_codes least_squares.L_inf least_squares.k least_squares.t0 with_t0 k_by_spawning_date.0.k notes
  assess assessment/model.yaml: status nll aic warnings parameters structure max_gradient hessian_positive_definite
    likelihood.recruitment likelihood.priors likelihood.catch_shortfall unfished_spawning_biomass years.0.year years.0.spawning_biomass
    years.0.spawning_biomass_se years.0.spawning_biomass_lower years.0.spawning_biomass_upper years.0.depletion
    years.0.depletion_se years.0.depletion_lower years.0.depletion_upper years.0.recruits years.0.recruits_se years.0.recruits_lower
    years.0.recruits_upper years.0.biomass years.0.F reference_points.MSY reference_points.B_MSY reference_points.F_MSY
    reference_points.F_SPR reference_points.B_SPR reference_points.yield_SPR sample_sizes.0.effective_sample_size forecast
  assess assessment/model.yaml --likelihood-profile M=0.2:0.4:3 --retro 1 --jitter 1: profile.parameter profile.best
    profile.fits.0.value profile.fits.0.nll profile.fits.0.likelihood profile.fits.0.MSY profile.fits.0.depletion
    retrospective.mohn_rho.spawning_biomass retrospective.peels.0.year jitter.minima.0.nll jitter.minima.0.runs jitter.runs.0.nll
study:
  keys: model seed replicates outdir grid strategies estimators settings scenarios figures mullet keep_stages shard_size
    slurm
  paper: sample_size effort_cv catch_cv ageing_cv clustering cohorts ages recruitment M q effort alpha beta a50
    effort_autocorrelation effort_wander drift creep effort_saturation F_cv dome M_decline effort_flattening
  fitted: M held longevity prior extra_ageing_cv effort_saturation M_decline extra_dome extra_creep unseen_fishing
    sample_multiple sample_size extra_years exact_effort fishery
  growth: k L_inf alpha mu0 max_age spawning_date spawning_concentration ring_date survey_dates smallest_caught
    catch_size sample_size stratum_width length_class
  structures: years sample_size index_log_se peak_F platoon_cv M steepness sigma_R
  size_selective: sample_size effort_cv catch_cv ageing_cv clustering cohorts ages recruitment M q effort platoon_cv
    selection L50 selection_width
