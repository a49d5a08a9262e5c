# Massless fields outside a Kerr black hole, in units of its mass. Generated from derive/: do not edit.
#
# With u, v = t -+ h, the spherical modes of one m of a field of spin s obey
#     d_v Y + lean d_u Y = c0 X + i c1 Y,
#     d_u X + lean d_v X = c3 [(barrier + w) Y + A1 d_t Y + A2 d_t^2 Y],
# where spin2.kerr has the matrices. The distance x from the horizon keeps the digits that r loses there.

from libc.math cimport atan, log, pow, sqrt


cdef inline double height(double a, double x) noexcept nogil:
    cdef double outer = sqrt(-(a - 1.0)*(a + 1.0)) + 1.0
    cdef double gap = 2.0*sqrt(-(a - 1.0)*(a + 1.0))
    cdef double r = outer + x
    return 11.0*a*atan(a/r)/20.0 + r + 2.0*log(gap/2.0 + x/2.0) + ((a*a) + (outer*outer))*log(x/(gap + x))/gap


cdef inline double height_slope(double a, double x) noexcept nogil:
    cdef double outer = sqrt(-(a - 1.0)*(a + 1.0)) + 1.0
    cdef double gap = 2.0*sqrt(-(a - 1.0)*(a + 1.0))
    cdef double r = outer + x
    return -11.0*(a*a)/(20.0*((a*a) + (r*r))) + ((a*a) + (r*r))/(x*(gap + x))


cdef inline void coefficients(int s, double a, double m, double x, double* c) noexcept nogil:
    """lean, c0, c1, c3, and the real and imaginary part of w."""
    cdef double outer = sqrt(-(a - 1.0)*(a + 1.0)) + 1.0
    cdef double gap = 2.0*sqrt(-(a - 1.0)*(a + 1.0))
    cdef double r = outer + x
    cdef double g = x*(x + gap)/((a*a + r*r)*(a*a + r*r))
    if s == 0:
        c[0] = 11.0*(a*a)*g/(20.0*(-11.0*(a*a)*g/20.0 + 2.0))
        c[1] = (1.0/(-11.0*(a*a)*g/20.0 + 2.0))
        c[2] = -2.0*a*m/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[3] = -g/(-11.0*(a*a)*g/20.0 + 2.0)
        c[4] = (pow(a, 4.0) + (a*a)*(r*r) - 4.0*(a*a)*r + 2.0*(r*r*r))/(((a*a) + (r*r))*((a*a) + (r*r)))
        c[5] = -2.0*a*m*r/((a*a) + (r*r))
    elif s == 1:
        c[0] = 11.0*(a*a)*g/(20.0*(-11.0*(a*a)*g/20.0 + 2.0))
        c[1] = g/(-11.0*(a*a)*g/20.0 + 2.0)
        c[2] = -2.0*a*m/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[3] = -1.0/(-11.0*(a*a)*g/20.0 + 2.0)
        c[4] = -(a*a)*g
        c[5] = 2.0*a*m*r/((a*a) + (r*r))
    elif s == 2:
        c[0] = 11.0*(a*a)*g/(20.0*(-11.0*(a*a)*g/20.0 + 2.0))
        c[1] = (g*g)/(-11.0*(a*a)*g/20.0 + 2.0)
        c[2] = -2.0*a*m/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[3] = -1.0/(g*(-11.0*(a*a)*g/20.0 + 2.0))
        c[4] = 3.0*(-pow(a, 4.0) - (a*a)*(r*r) + 2.0*(r*r*r))/(((a*a) + (r*r))*((a*a) + (r*r)))
        c[5] = 6.0*a*m*r/((a*a) + (r*r))


cdef inline void chain(int s, int k, double a, double m, double x, double* c) noexcept nogil:
    """With W_0 = Y and W_1 = X, the 2 k + 3 coefficients, for 0 < k < 2 s, in

    d_u W_(k+1) + lean d_v W_(k+1) = c[0] (barrier + A1 d_t + A2 d_t^2) W_k + Sum_j (c[2j+1] + i c[2j+2]) W_j.
    """
    cdef double outer = sqrt(-(a - 1.0)*(a + 1.0)) + 1.0
    cdef double gap = 2.0*sqrt(-(a - 1.0)*(a + 1.0))
    cdef double r = outer + x
    cdef double g = x*(x + gap)/((a*a + r*r)*(a*a + r*r))
    if s == 1 and k == 1:
        c[0] = -g/(-11.0*(a*a)*g/20.0 + 2.0)
        c[1] = -2.0*(a*a)*g*((a*a)*r + (a*a) + (r*r*r) - 3.0*(r*r))/((((a*a) + (r*r))*((a*a) + (r*r)))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[2] = 2.0*a*g*m*(-a + r)*(a + r)/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[3] = (a*a)*(g*g)/(-11.0*(a*a)*g/20.0 + 2.0)
        c[4] = 2.0*a*g*m*r/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
    elif s == 2 and k == 1:
        c[0] = -g/(-11.0*(a*a)*g/20.0 + 2.0)
        c[1] = 6.0*r*(-pow(a, 4.0) - (a*a)*(r*r) - 3.0*(a*a)*r + (r*r*r))/((((a*a) + (r*r))*((a*a) + (r*r)))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[2] = 6.0*a*m*(-a + r)*(a + r)/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[3] = -g*(-5.0*pow(a, 4.0) - 3.0*(a*a)*(r*r) + 20.0*(a*a)*r + 2.0*pow(r, 4.0) - 6.0*(r*r*r))/((((a*a) + (r*r))*((a*a) + (r*r)))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[4] = -2.0*a*g*m*r/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
    elif s == 2 and k == 2:
        c[0] = -g/(-11.0*(a*a)*g/20.0 + 2.0)
        c[1] = 6.0*(a*a)*g*(-pow(a, 4.0) - 6.0*(a*a)*r + pow(r, 4.0) + 10.0*(r*r*r))/((((a*a) + (r*r))*((a*a) + (r*r)))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[2] = 24.0*(a*a*a)*g*m*r/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[3] = -20.0*(a*a)*(g*g)*((a*a)*r + (a*a) + (r*r*r) - 3.0*(r*r))/((((a*a) + (r*r))*((a*a) + (r*r)))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[4] = 8.0*a*(g*g)*m*(-a + r)*(a + r)/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[5] = -g*(-5.0*pow(a, 4.0) - 3.0*(a*a)*(r*r) + 20.0*(a*a)*r + 2.0*pow(r, 4.0) - 6.0*(r*r*r))/((((a*a) + (r*r))*((a*a) + (r*r)))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[6] = 2.0*a*g*m*r/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
    elif s == 2 and k == 3:
        c[0] = -g/(-11.0*(a*a)*g/20.0 + 2.0)
        c[1] = -12.0*(a*a)*(g*g)*(-2.0*pow(a, 4.0)*r + 3.0*pow(a, 4.0) - 2.0*(a*a)*(r*r*r) - 24.0*(a*a)*(r*r) + 5.0*pow(r, 4.0))/((((a*a) + (r*r))*((a*a) + (r*r)))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[2] = -24.0*(a*a*a)*(g*g)*m*(-a + r)*(a + r)/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[3] = 2.0*(a*a)*(g*g*g)*(-13.0*pow(a, 4.0) + 82.0*(a*a)*r + 13.0*pow(r, 4.0) - 30.0*(r*r*r))/((((a*a) + (r*r))*((a*a) + (r*r)))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[4] = 56.0*(a*a*a)*(g*g*g)*m*r/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[5] = -2.0*(g*g)*(17.0*pow(a, 4.0)*r + 20.0*pow(a, 4.0) + 17.0*(a*a)*(r*r*r) - 69.0*(a*a)*(r*r) + 3.0*pow(r, 4.0))/((((a*a) + (r*r))*((a*a) + (r*r)))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[6] = 6.0*a*(g*g)*m*(-a + r)*(a + r)/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[7] = -3.0*g*(-pow(a, 4.0) - (a*a)*(r*r) + 2.0*(r*r*r))/((((a*a) + (r*r))*((a*a) + (r*r)))*(-11.0*(a*a)*g/20.0 + 2.0))
        c[8] = 6.0*a*g*m*r/(((a*a) + (r*r))*(-11.0*(a*a)*g/20.0 + 2.0))


def tabulate(int s, double a, double m, double x):
    """h, dh/dx, the `coefficients` and those of the `chain` at one place, for checks."""
    cdef double[16] c
    coefficients(s, a, m, x, c)
    values = [height(a, x), height_slope(a, x)] + [c[j] for j in range(6)]
    for k in range(1, 2*s):
        chain(s, k, a, m, x, c)
        values += [c[j] for j in range(2*k + 3)]
    return values


# A tilted null cell outside a spinning hole, by upwind discontinuous Galerkin and Picard's iteration.
#
# Every face is spacelike, so Y, X and T = d_t Y enter through both past faces, and all derivatives are upwind.
# A plane holds a field at the nodes (1..n, 1..n) along u and v, and at the index 0 what enters. At a node stand
# the real and imaginary parts of all modes and columns, so that products along u or v act on whole vectors.

from libc.math cimport exp, fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

# V is the machine's widest vector of doubles. Cython takes it for a double, so that loops read as scalar code.
cdef extern from *:
    """
    #if defined(SPIN2_PORTABLE) || !defined(__GNUC__)
      #define WIDTH 1
      typedef double V;
    #else
      #if defined(SPIN2_WIDTH)
        #define WIDTH SPIN2_WIDTH
      #elif defined(__AVX512F__)
        #define WIDTH 8
      #elif defined(__AVX__)
        #define WIDTH 4
      #else  /* SSE2, NEON */
        #define WIDTH 2
      #endif
      typedef double V __attribute__((vector_size(8*WIDTH), may_alias));
    #endif
    #define BROADCAST(x) ((x) - (V){0})

    /* gcc would load a value again for each use, though a core can load only two vectors a cycle. */
    #if WIDTH == 8 && defined(__AVX512F__)
      static inline V HELD(V x) { __asm__("" : "+v"(x)); return x; }
    #elif WIDTH == 4 && defined(__AVX__)
      static inline V HELD(V x) { __asm__("" : "+x"(x)); return x; }
    #else
      #define HELD(x) (x)
    #endif

    /* Subnormal numbers at the edge of a wave slow x86 cores. A loop flushes them, then restores the mode. */
    #if defined(__SSE2__)
      #include <xmmintrin.h>
      static unsigned flush_subnormals(void) { unsigned mode = _mm_getcsr(); _mm_setcsr(mode | 0x8000); return mode; }
      #define restore_mode(mode) _mm_setcsr(mode)
    #else
      #define flush_subnormals() 0
      #define restore_mode(mode) ((void)(mode))
    #endif
    """
    ctypedef double V
    enum: WIDTH
    V BROADCAST(double) noexcept nogil
    V HELD(V) noexcept nogil
    unsigned flush_subnormals() noexcept nogil
    void restore_mode(unsigned) noexcept nogil

width = WIDTH


cdef inline double* lanes(V* vector) noexcept nogil:
    return <double*>vector


cdef inline void* aligned(void* memory) noexcept nogil:
    """The first cache line in a block that was allocated 64 bytes too long."""
    return <void*>((<size_t>memory + 63) & ~<size_t>63)

cdef extern from "Python.h":  # a cimport from cpython would have Cython read all of that package
    enum: PyBUF_C_CONTIGUOUS
    int PyObject_GetBuffer(object, Py_buffer*, int) except -1
    void PyBuffer_Release(Py_buffer*)


cdef double* data(object array, Py_ssize_t size) except? NULL:
    """The memory of an array of `size` eight-byte items, valid for as long as the caller holds it."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef bint fits = view.itemsize == 8 and view.len == 8*size
    cdef double* start = <double*>view.buf
    PyBuffer_Release(&view)
    if not fits:
        raise ValueError("an array has the wrong size or type")
    return start

cdef extern from *:
    """
    static inline V LOAD(const double* place) { V vector; memcpy(&vector, place, sizeof(V)); return vector; }
    #define LINES (WIDTH == 8 ? 4 : 2)
    """
    V LOAD(double*) noexcept nogil
    enum: LINES

cdef enum:
    MOST_NODES = 32
    MOST_ITERATIONS = 200
    COEFFICIENTS = 7  # at a node: those of the pair, and its distance from the horizon
    LEVELS = 3
    TRANSIENT = 25  # rounds, for which the change in the modes of the highest l may grow


cdef struct Bands:  # a matrix on the values at a node, by its diagonals
    int count
    int64_t* offsets
    double* entries


cdef struct Axis:  # each matrix is n by n + 1, and acts on what enters and on the values at the nodes
    double[MOST_NODES*(MOST_NODES + 1)] derivative
    double[MOST_NODES*(MOST_NODES + 1)] integral
    double* times
    int step     # in a plane, from a node to the next along this axis
    int across   # and along the other


cdef struct Cell:
    int n
    int size     # vectors at a node
    int plane    # and in a plane. Those of the fields follow each other
    int fields   # Y, X and T; and for the chain, d_t W_1, W_2, d_t W_2, ... W_2s
    double* upwind
    double* lift
    double* integral
    double* end
    Axis u, v
    Bands times_i, barrier, first, second  # the last three act on Y, T and d_t T
    double* raising  # from the nodes of the level below, as a matrix of an axis
    double tolerance
    double x         # the last node's distance from the horizon
    double* c
    double* columns
    double* fronts
    V* south
    V* west
    V* Y
    V* X
    V* T
    V* Y_v
    V* X_u
    V* P
    V* Q


cdef void place(Cell* cell, Axis* axis, double* times, double* rates) noexcept nogil:
    cdef int n = cell.n, i, k
    axis.times = times
    for i in range(n):
        axis.derivative[i*(n + 1)], axis.integral[i*(n + 1)] = -cell.lift[i]/rates[i], 1.0
        for k in range(n):
            axis.derivative[i*(n + 1) + k + 1] = cell.upwind[i*n + k]/rates[i]
            axis.integral[i*(n + 1) + k + 1] = cell.integral[i*n + k]*rates[k]


cdef inline double distance(double a, double target, double x) noexcept nogil:
    """From the horizon, where the height (v - u)/2 is the target: by Newton's method from x."""
    cdef double step
    cdef int count
    for count in range(500):
        step = (target - height(a, x))/(x*height_slope(a, x))
        x *= 1.0 + step if step > 0 else exp(max(step, -8.0))
        if fabs(step) < 1e-8:
            break
    return x


cdef void find_coefficients(Cell* cell, int s, double a, double m) noexcept nogil:
    """Each node starts from its neighbour's distance."""
    cdef int n = cell.n, i, j, k
    for j in range(n):
        for k in range(n):
            i = k if j % 2 else n - 1 - k
            cell.x = distance(a, (cell.v.times[j] - cell.u.times[i])/2.0, cell.x)
            coefficients(s, a, m, cell.x, cell.c + (i*n + j)*COEFFICIENTS)
            cell.c[(i*n + j)*COEFFICIENTS + 6] = cell.x


cdef void product(Cell* cell, Axis* axis, double* matrix, V* field, V* out, bint add) noexcept nogil:
    """The matrix times the field along an axis, in tiles whose sums stay in registers."""
    cdef int n = cell.n, step = axis.step, across = axis.across, line, lane, top, i, j, k
    cdef V[16] sums
    cdef V[4] held
    cdef V factor
    cdef V* source
    cdef V* target
    for line in range(n//LINES):
        for lane in range(cell.size):
            source = field + (1 + line*LINES)*across + lane
            for top in range(0, n, 4):
                target = out + (1 + line*LINES)*across + lane + (top + 1)*step
                for i in range(4):
                    for j in range(LINES):
                        sums[i*LINES + j] = target[i*step + j*across] if add else BROADCAST(0)
                for k in range(n + 1):
                    for j in range(LINES):
                        held[j] = HELD(source[k*step + j*across])
                    for i in range(4):
                        factor = BROADCAST(matrix[(top + i)*(n + 1) + k])
                        for j in range(LINES):
                            sums[i*LINES + j] += factor*held[j]
                for i in range(4):
                    for j in range(LINES):
                        target[i*step + j*across] = sums[i*LINES + j]


cdef inline void add_bands(Bands* bands, int size, int lane, V* field, V* sums) noexcept nogil:
    """For one vector of each of four nodes in a row along v."""
    cdef int k, j
    cdef V entry
    for k in range(bands.count):
        entry = LOAD(bands.entries + (k*size + lane)*WIDTH)
        for j in range(4):
            sums[j] += entry*LOAD(lanes(field + j*size) + bands.offsets[k])


cdef inline void slopes(Cell* cell, bint of_X) noexcept nogil:
    """d_v Y and T from P = d_u Y; or else d_u X from P = d_t T and Q = d_v X."""
    cdef int n = cell.n, size = cell.size, i, first, lane, j, at
    cdef V[4] turned, mixed
    cdef double* c
    for i in range(n):
        for first in range(0, n, 4):
            for lane in range(size):
                at = (i + 1)*cell.u.step + (first + 1)*size + lane
                for j in range(4):
                    turned[j] = mixed[j] = BROADCAST(0)
                add_bands(&cell.times_i, size, lane, cell.Y + at, turned)
                if of_X:
                    add_bands(&cell.barrier, size, lane, cell.Y + at, mixed)
                    add_bands(&cell.first, size, lane, cell.T + at, mixed)
                    add_bands(&cell.second, size, lane, cell.P + at, mixed)
                for j in range(4):
                    c = cell.c + (i*n + first + j)*COEFFICIENTS
                    if of_X:
                        cell.X_u[at] = c[3]*(mixed[j] + c[4]*cell.Y[at] + c[5]*turned[j]) - c[0]*cell.Q[at]
                    else:
                        cell.Y_v[at] = c[1]*cell.X[at] + c[2]*turned[j] - c[0]*cell.P[at]
                        cell.T[at] = cell.Y_v[at] + cell.P[at]
                    at += size


cdef void renew(Cell* cell, V* field, double* squares) noexcept nogil:
    """Take P for the field, and add to `squares` those of the change and of the field."""
    cdef V changes = BROADCAST(0), sizes = BROADCAST(0), change
    cdef int i, at
    for i in range(1, cell.n + 1):
        for at in range(i*cell.u.step + cell.size, (i + 1)*cell.u.step):
            change, field[at] = cell.P[at] - field[at], cell.P[at]
            changes += change*change
            sizes += cell.P[at]*cell.P[at]
    for i in range(WIDTH):
        squares[0] += lanes(&changes)[i]
        squares[1] += lanes(&sizes)[i]


cdef void enter(Cell* cell, V* field, V* south, V* west) noexcept nogil:
    """Put in what enters, and guess the rest: the field changes along v as it does on the south face."""
    cdef int n = cell.n, size = cell.size, i, j, lane
    memcpy(field + size, south, n*size*sizeof(V))
    for i in range(n):
        field += cell.u.step
        for lane in range(size):
            field[lane] = west[i*size + lane]
            for j in range(n):
                field[(j + 1)*size + lane] = south[j*size + lane] + (field[lane] - south[lane])


cdef void raise_guess(Cell* cell, V* field, Cell* below, V* solved) noexcept nogil:
    """Guess the field from its solution with fewer nodes, which leaves a few rounds to do."""
    cdef int i
    for i in range(1, below.n + 1):
        memcpy(cell.P + i*cell.u.step, solved + i*below.u.step, below.u.step*sizeof(V))
    product(cell, &cell.v, cell.raising, cell.P, cell.Q, False)
    product(cell, &cell.u, cell.raising, cell.Q, field, False)


cdef void leave(Cell* cell, Axis* axis, V* field, V* face) noexcept nogil:
    cdef int line, lane, k
    cdef V sum
    for line in range(cell.n):
        for lane in range(cell.size):
            sum = BROADCAST(0)
            for k in range(cell.n):
                sum += cell.end[k]*field[(line + 1)*axis.across + (k + 1)*axis.step + lane]
            face[line*cell.size + lane] = sum


cdef void hand_on(Cell* cell, int first, int stop) noexcept nogil:
    """Put these fields' values on the future faces in the place of those on the past ones."""
    cdef int i
    for i in range(first, stop):
        leave(cell, &cell.u, cell.Y + i*cell.plane, cell.south + i*cell.n*cell.size)
        leave(cell, &cell.v, cell.Y + i*cell.plane, cell.west + i*cell.n*cell.size)


cdef int solve(Cell* cell, Cell* below, double size) noexcept nogil:
    """Replace Y, X and T on the past faces by those on the future ones. The rounds it took, or -1.

    The tolerance is relative to the fields, or to `size` if that is less.
    """
    cdef int face = cell.n*cell.size, k, i
    cdef V* south = cell.south
    cdef V* west = cell.west
    cdef double[2] squares = [1.0, 0.0]
    cdef bint settled
    cdef double change, before = 1e300
    for k in range(3):
        enter(cell, cell.Y + k*cell.plane, south + k*face, west + k*face)
    if below:
        raise_guess(cell, cell.Y, below, below.Y)
        raise_guess(cell, cell.X, below, below.X)
    memcpy(cell.X_u + cell.size, south + face, face*sizeof(V))
    for i in range(cell.n):
        memcpy(cell.Y_v + (i + 1)*cell.u.step, west + i*cell.size, cell.size*sizeof(V))
    for k in range(MOST_ITERATIONS):
        product(cell, &cell.u, cell.u.derivative, cell.Y, cell.P, False)
        slopes(cell, False)
        product(cell, &cell.v, cell.v.integral, cell.Y_v, cell.P, False)
        renew(cell, cell.Y, squares)
        change = squares[0]/(squares[1] + 1e-300)
        settled = squares[0] <= cell.tolerance**2*min(squares[1], cell.n*cell.n*size*size)
        # Or else rounding has taken over.
        if k and (settled or change < 1e-30 or before <= change < (1e-27 if k < TRANSIENT else 1e-20)):
            hand_on(cell, 0, 3)
            return k
        product(cell, &cell.u, cell.u.derivative, cell.T, cell.P, False)
        product(cell, &cell.v, cell.v.derivative, cell.T, cell.P, True)
        product(cell, &cell.v, cell.v.derivative, cell.X, cell.Q, False)
        slopes(cell, True)
        product(cell, &cell.u, cell.u.integral, cell.X_u, cell.P, False)
        before, squares[0], squares[1] = change, 0, 0
        renew(cell, cell.X, squares)
    return -1


# The members of the chain beyond X, each of which rides along u on those before it, in a cell that is solved.


cdef inline V* member(Cell* cell, int k) noexcept nogil:
    """The plane of W_k."""
    return cell.Y + (k if k < 2 else 2*k)*cell.plane


cdef void find_drive(Cell* cell, int s, int k, double a, double m) noexcept nogil:
    """Into Y_v: what drives W_(k+1), from the W_j up to j = k, from d_t W_k, and from P = d_t^2 W_k."""
    cdef int n = cell.n, size = cell.size, i, first, lane, j, at, lower
    cdef V[4] sums
    cdef double[4][16] c
    for i in range(n):
        for first in range(0, n, 4):
            for j in range(4):
                chain(s, k, a, m, cell.c[(i*n + first + j)*COEFFICIENTS + 6], c[j])
            for lane in range(size):
                at = (i + 1)*cell.u.step + (first + 1)*size + lane
                memset(sums, 0, sizeof(sums))
                add_bands(&cell.barrier, size, lane, member(cell, k) + at, sums)
                add_bands(&cell.first, size, lane, cell.Y + (2*k + 1)*cell.plane + at, sums)
                add_bands(&cell.second, size, lane, cell.P + at, sums)
                for j in range(4):
                    cell.Y_v[at + j*size] = c[j][0]*sums[j]
                for lower in range(k + 1):
                    memset(sums, 0, sizeof(sums))
                    add_bands(&cell.times_i, size, lane, member(cell, lower) + at, sums)
                    for j in range(4):
                        cell.Y_v[at + j*size] += (
                            c[j][2*lower + 1]*member(cell, lower)[at + j*size] + c[j][2*lower + 2]*sums[j]
                        )


cdef int ride(Cell* cell, int s, int k, double a, double m) noexcept nogil:
    """Solve for W_(k+1), and replace it and d_t W_k on the faces. The rounds it took, or -1."""
    cdef int n = cell.n, face = n*cell.size, count, i, j, lane, at
    cdef V* rate = cell.Y + (2*k + 1)*cell.plane
    cdef V* field = member(cell, k + 1)
    cdef double[2] squares
    cdef double before = 1e300
    for i in range(2*k + 1, 2*k + 3):
        enter(cell, cell.Y + i*cell.plane, cell.south + i*face, cell.west + i*face)
    product(cell, &cell.u, cell.u.derivative, member(cell, k), rate, False)
    product(cell, &cell.v, cell.v.derivative, member(cell, k), rate, True)
    product(cell, &cell.u, cell.u.derivative, rate, cell.P, False)
    product(cell, &cell.v, cell.v.derivative, rate, cell.P, True)
    find_drive(cell, s, k, a, m)
    memcpy(cell.X_u + cell.size, field + cell.size, face*sizeof(V))
    for count in range(MOST_ITERATIONS):
        product(cell, &cell.v, cell.v.derivative, field, cell.Q, False)
        for i in range(n):
            for j in range(n):
                for lane in range(cell.size):
                    at = (i + 1)*cell.u.step + (j + 1)*cell.size + lane
                    cell.X_u[at] = cell.Y_v[at] - cell.c[(i*n + j)*COEFFICIENTS]*cell.Q[at]
        product(cell, &cell.u, cell.u.integral, cell.X_u, cell.P, False)
        squares[0] = squares[1] = 0
        renew(cell, field, squares)
        if squares[0] <= 1e-30*squares[1] or before <= squares[0] < 1e-24*squares[1]:
            hand_on(cell, 2*k + 1, 2*k + 3)
            return count
        before = squares[0]
    return -1


# A row of such cells.


cdef Bands read_bands(object bands, Py_ssize_t width) except *:
    cdef Py_ssize_t count = len(bands.offsets)
    return Bands(count, <int64_t*>data(bands.offsets, count), data(bands.entries, count*width))


cdef void read_level(Cell* cell, object level, object matrices, Py_ssize_t cells) except *:
    cdef Py_ssize_t n = len(level.basis), width = level.front.shape[3], fields = level.front.shape[1]
    cdef Py_ssize_t faces = fields*n*width
    if n % 4 or not 0 < n <= MOST_NODES or width % 8:
        raise ValueError(f"a cell has 4, 8, ... or {MOST_NODES} nodes a side, and 8, 16, ... values at each")
    cell.n, cell.size, cell.fields, cell.tolerance, cell.x = n, width//WIDTH, fields, level.tolerance, 1.0
    cell.upwind, cell.integral = data(level.basis.upwind, n*n), data(level.basis.integral, n*n)
    cell.lift, cell.end = data(level.basis.lift, n), data(level.basis.end, n)
    cell.times_i, cell.barrier = read_bands(matrices[0], width), read_bands(matrices[1], width)
    cell.first, cell.second = read_bands(matrices[2], width), read_bands(matrices[3], width)
    cell.raising, cell.columns = data(level.raising, n*(n + 1)), data(level.v, cells*2*n)
    cell.fronts = data(level.front, cells*faces)
    cell.v.step = cell.u.across = cell.size
    cell.u.step = cell.v.across = (n + 1)*cell.size
    cell.plane = ((n + 1)*(n + 1) + 1)*cell.size  # a band reads into the next node
    cell.Y = <V*>data(level.room, (2*fields + 5)*(n + 2)*(n + 2)*width)
    cell.X, cell.T, cell.Y_v = cell.Y + cell.plane, cell.Y + 2*cell.plane, cell.Y + fields*cell.plane
    cell.X_u, cell.P, cell.Q = cell.Y_v + cell.plane, cell.Y_v + 2*cell.plane, cell.Y_v + 3*cell.plane
    cell.south = cell.Q + cell.plane
    cell.west = cell.south + faces//WIDTH
    cell.c = lanes(cell.west) + faces
    memcpy(cell.west, data(level.side, faces), faces*sizeof(double))
    place(cell, &cell.u, data(level.u, 2*n), data(level.u, 2*n) + n)


def row(int s, double a, double m, matrices, levels, sizes, Py_ssize_t first, Py_ssize_t stop):
    """Solve some cells of a row at each of the levels, which have more and more nodes. The rounds, or -1.

    See spin2.evolve.kerr.sweep for a level, and `solve` for the cells' `sizes`.
    """
    cdef Py_ssize_t cells = len(sizes), count = min(len(levels), LEVELS), j, k, link, faces
    cdef double* scales = data(sizes, cells)
    cdef Cell[LEVELS] each
    cdef Cell* cell
    cdef long rounds = 0, total = 0
    cdef unsigned mode
    for k in range(count):
        read_level(each + k, levels[k], matrices, cells)
    with nogil:
        mode = flush_subnormals()
        for j in range(max(first, 0), min(stop, cells)):
            for k in range(count):
                cell = each + k
                faces = cell.fields*cell.n*cell.size*WIDTH
                place(cell, &cell.v, cell.columns + 2*j*cell.n, cell.columns + (2*j + 1)*cell.n)
                find_coefficients(cell, s, a, m)
                memcpy(cell.south, cell.fronts + j*faces, faces*sizeof(double))
                rounds = solve(cell, cell - 1 if k else NULL, scales[j])
                for link in range(1, cell.fields//2):
                    rounds = -1 if min(rounds, ride(cell, s, link, a, m)) < 0 else rounds
                memcpy(cell.fronts + j*faces, cell.south, faces*sizeof(double))
                total = -1 if min(rounds, total) < 0 else total + rounds
            if total < 0:
                break
        restore_mode(mode)
    for k in range(count):
        faces = each[k].fields*each[k].n*each[k].size*WIDTH
        memcpy(data(levels[k].side, faces), each[k].west, faces*sizeof(double))
    return total
