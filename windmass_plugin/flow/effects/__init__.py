"""Terrain effects that the published model lacks: separation, shelter and near-ground speed-up."""
