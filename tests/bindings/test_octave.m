% The MEX function, against Octave's dense algebra.
1;

function near(found, expected)
    assert(size(found), size(expected));
    assert(norm(found(:) - expected(:)) <= 1e-9 * (1 + norm(expected(:))));
end

function refused(identifier, words, varargin)
    try
        rowmerge(varargin{:});
    catch failure
        assert(failure.identifier, ['rowmerge:' identifier]);
        assert(~isempty(strfind(failure.message, words)), failure.message);
        return;
    end
    error('no error about: %s', words);
end

function z = normal(m, n, is_complex)
    z = randn(m, n) + is_complex * 1i * randn(m, n);
end

randn('state', 1);
rand('state', 1);
warning('off', 'rowmerge:solution');

% Any shape and rank, real or complex in A and in b.
for trial = 0:47
    m = randi(14); n = randi(14); r = randi(14); sides = randi(3);
    A = normal(m, r, bitand(trial, 1)) * normal(r, n, bitand(trial, 1));
    b = normal(m, sides, bitand(trial, 2) > 0);
    w = 1 + rand(m, 1);
    inverse = pinv(sqrt(w) .* A, 1e-10);
    [x, info] = rowmerge(sparse(A), b, 'weights', w, 'variances', true);
    near(x, inverse * (sqrt(w) .* b));
    near(info.residuals, A * x - b);
    near(info.variances, sum(abs(inverse) .^ 2, 2));
    assert([info.rank, info.degrees_of_freedom], [min([m n r]), m - min([m n r])]);
    assert(isempty(info.warnings) || info.rank < n);
    if info.rank < m
        near(info.sigma0 ^ 2 * (m - info.rank), mean(w' * abs(info.residuals) .^ 2));
    end
end

% Constraints and damping, from a struct; one d serves both right-hand sides.
for is_complex = 0:1
    A = randn(9, 4); b = randn(9, 2); C = normal(2, 4, is_complex); d = randn(2, 1); damping = rand(4, 1);
    bordered = [4 * A' * A + diag(damping .^ 2), C'; C, zeros(2)] \ [4 * A' * b; d, d];
    near(rowmerge(A, b, struct('C', C, 'd', d, 'damping', damping), 'weights', 4, 'threads', 2), bordered(1:4, :));
end
near(rowmerge(1, 0, 'C', [1; 1], 'd', [0; 5], 'constraint_weights', [4 1]), 1);

A = randn(20, 8); b = randn(20, 1);
near(rowmerge(A, b, 'lower', 0, 'upper', []), lsqnonneg(A, b));
near(rowmerge(speye(3), [-5; 0.5; 5], 'lower', [-1 -Inf 0], 'upper', 1), [-1; 0.5; 1]);
S = kron(speye(10), [2 1; 1 3]);
near(rowmerge(A, b, 'covariance', S, 'ordering', 'nd'), (A' * (S \ A)) \ (A' * (S \ b)));
near(rowmerge([1i -1], 2, 'datum', [true false]), [0; -2]);
near(rowmerge(eye(2) > 0, single([1; 2])), [1; 2]);
near(rowmerge(eye(2), sparse([0; 2])), [0; 2]);
near(rowmerge(sparse(0, 3), zeros(0, 1)), zeros(3, 1));
near(rowmerge(sparse(3, 0), ones(3, 2)), zeros(0, 2));

% Messages count from 1.
warning('error', 'rowmerge:solution');
refused('solution', 'undetermined unknowns: 2, 3', [1 0 0; 0 1i 1], [1; 2]);
refused('input', 'equation 2, column 1', [1; NaN], [1; 2]);
refused('input', 'b has 3 rows, not 2', eye(2), [1; 2; 3]);
refused('input', 'C has 1 columns, not 2', eye(2), [1; 2], 'C', 1, 'd', 1);
refused('input', 'both C and d', 1, 1, 'C', 1);
refused('input', 'weights has 3 elements', eye(2), [1; 2], 'weights', [1 2 3]);
refused('input', 'lower is only for real', 1i, 1, 'lower', 0);
refused('input', 'robust is only for real', 1, 1i, 'robust', 'huber');
refused('input', 'element 1 of datum', 1, 1, 'datum', 2);
refused('input', 'wieghts', 1, 1, 'wieghts', 1);
refused('input', '%s%n', 1, 1, '%s%n', 1);
refused('input', 'argument 3', 1, 1, 'threads');
refused('input', 'A must be a matrix', {1}, 1);
refused('input', 'the call is', 1);
refused('memory', 'limit', speye(9999), ones(9999, 1), 'memory_limit', '100k');

clear all;
assert(rowmerge(2, 4), 2, 1e-15);
assert(~isempty(strfind(get_help_text('rowmerge'), 'constraint_weights')));
disp('passed');
