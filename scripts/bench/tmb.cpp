// The risk model in TMB, for scripts/bench/risk.lua. It has no priors, and takes the classical
// Laplace approximation and a finite-element precision, as a user of TMB would.
#include <TMB.hpp>

template <class Type> Type objective_function<Type>::operator()()
{
    DATA_VECTOR(count);
    DATA_VECTOR(log_exposure);
    DATA_IVECTOR(group);
    DATA_MATRIX(terms);
    DATA_SPARSE_MATRIX(mass);
    DATA_SPARSE_MATRIX(laplacian);
    PARAMETER_VECTOR(beta);
    PARAMETER_VECTOR(log_shape);
    PARAMETER(log_sigma2);
    PARAMETER(log_kappa);
    PARAMETER_VECTOR(field);

    Type kappa = exp(log_kappa);
    Eigen::SparseMatrix<Type> precision =
        (kappa * kappa * mass + laplacian) / (2 * kappa * exp(log_sigma2));
    Type value = density::GMRF(precision)(field);
    vector<Type> trend = terms * beta;
    for (int i = 0; i < count.size(); i++) {
        Type log_mean = log_exposure(i) + trend(i) + field(i);
        value -= dnbinom_robust(count(i), log_mean, 2 * log_mean - log_shape(group(i)), true);
    }
    return value;
}
