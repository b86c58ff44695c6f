% ROWMERGE  Sparse least squares, of any shape and rank.
%
%   x = rowmerge(A, b)
%   [x, info] = rowmerge(A, b, name, value, ...)
%
% Returns the x of least norm that lies within the bounds, meets C*x = d, and then
% minimises the weighted norm of A*x - b. A is sparse or full, b has a column for each
% right-hand side, and A, b, C and d may be complex. A struct may stand for any pairs.
%
%   'weights'             1/sigma^2 for each row of A
%   'C', 'd'              constraints; a single column of d serves all right-hand sides
%   'constraint_weights'  matter only where constraints contradict each other
%   'lower', 'upper'      bounds on x, with -Inf and Inf for none; real problems only
%   'damping'             also minimises norm(damping .* x)
%   'covariance'          of b, and block diagonal; real problems only
%   'datum'               true for the unknowns whose norm is minimised first
%   'variances'           true to get info.variances
%   any other name        an option of the C library, such as 'threads', 4 or 'robust', 'huber'
%
% One number may stand for all the weights, bounds or dampings.
%
% info has the fields residuals (A*x - b), rank, degrees_of_freedom, sigma0, condition,
% error_estimate, warnings, and variances: the diagonal of inv(A'*W*A), or of what stands
% for it with constraints or a rank defect. Doubts about x, such as undetermined unknowns,
% are also issued as the warning rowmerge:solution.
%
% Example:
%   A = sparse([1 0; -1 1; 0 1]);
%   [x, info] = rowmerge(A, [10.0; 2.0; 12.3], 'variances', true);
%   deviations = info.sigma0 * sqrt(info.variances)

error('rowmerge:missing', 'rowmerge: the MEX file is not beside rowmerge.m');
