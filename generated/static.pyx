# The perturbations of a static black hole, in units of its mass. Generated from derive/: do not edit.
#
# For each parity the master field obeys  d_u d_v Q = U Q,  with u, v = t -+ r*.
# The distance x from the horizon keeps the digits that r loses there, and w = 1/r.

from libc.math cimport M_LN2, fabs
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

PARITIES = ['alone']
SIGNS = [0]  # of each: hbar / h, or 0 where one equation serves both
from array import array

from libc.math cimport M_PI, cos, sqrt

cdef double HORIZON, INVERSE_GRAVITY, FIRST, DENSITY, COUNT
cdef double* SERIES
cdef double* POTENTIAL
cdef double CENTRE  # the r* of its chart's middle
cdef int LOWEST, STEPS  # the chart's lower end, and its pieces in a unit
cdef object kept

cdef enum:
    TERMS = 16
    REST = 0
    SHAPE = 1
    EXTRA = 2
    HIGHEST = 60


def take(table):
    """Become the kernel of one hole. Another needs another copy of this library."""
    global HORIZON, INVERSE_GRAVITY, FIRST, DENSITY, COUNT, SERIES, POTENTIAL, CENTRE, LOWEST, STEPS, kept
    HORIZON, INVERSE_GRAVITY, FIRST, DENSITY, COUNT = table[:5]
    SERIES, tail = data(table, 5 + 3*TERMS*<Py_ssize_t>COUNT) + 5, 1.0
    CENTRE = tortoise(HORIZON/2)
    LOWEST = <int>((tortoise(1e-40) - CENTRE - 1.0)/INVERSE_GRAVITY)
    for STEPS in (2, 4, 8, 16, 32, 64, 128, 256):
        kept = table, array("d", bytes(16*TERMS*STEPS*(HIGHEST - LOWEST)))
        POTENTIAL = data(kept[1], len(kept[1]))
        before, tail = tail, tabulate_potential()
        if tail < 2e-15 or before/8 < tail < 1e-11:  # then it is the rounding of r*
            return
    raise ArithmeticError("the potential of this F changes too sharply along r*")


cdef inline double series(double* terms, int stride, double low, double high, double place, double share, int other) noexcept nogil:
    """By Clenshaw's rule, with a share of other terms added. Beyond the ends of its pieces it is constant."""
    place = min(max(place, low), high)
    cdef int piece = <int>(min(place, high - 1.0) - low), k
    cdef double y = 2.0*(place - (low + piece)) - 1.0, now = 0.0, before = 0.0
    terms += piece*stride
    for k in range(TERMS - 1, 0, -1):
        now, before = terms[k] + share*terms[other + k] - before + 2.0*y*now, now
    return terms[0] + share*terms[other] - before + y*now


cdef inline double tabulated(int which, double x) noexcept nogil:
    return series(SERIES + which*TERMS, 3*TERMS, FIRST*DENSITY, FIRST*DENSITY + COUNT, log(x)*DENSITY, 0.0, 0)


cdef inline double redshift(double x, double w) noexcept nogil:
    return x*w*tabulated(SHAPE, x)


cdef inline double tortoise_rate(double x, double w) noexcept nogil:
    """d ln x / d r*."""
    return w*tabulated(SHAPE, x)


cdef inline double tortoise(double x) noexcept nogil:
    cdef double r = HORIZON + x
    return r + 2.0*log(0.5*r) + INVERSE_GRAVITY*log(x/r) + tabulated(REST, x)


# To find x at each node of each cell would take ten series. So U is tabulated along r* = CENTRE + p/2 - 2/p,
# on even pieces of ln p - 4k/p, which follows ln x at both ends. A cell's `heights` then hold p.
cdef double tabulate_potential() noexcept nogil:
    """The two parts of p^2 U: the one without l, and the factor of the barrier. Returns the largest tail."""
    cdef double[2] values, firsts
    cdef double x = 1.0, known = tortoise(1.0), p = 1.0, pull = 2.0/INVERSE_GRAVITY, place, star, w, tail = 0
    cdef double* terms
    cdef int piece, j, k, part
    for piece in range(STEPS*(HIGHEST - LOWEST)):
        terms = POTENTIAL + 2*TERMS*piece
        for j in range(TERMS):
            place = (LOWEST*STEPS + piece + (1.0 + cos(M_PI*(j + 0.5)/TERMS))/2.0)/STEPS
            for k in range(60 if piece == j == 0 else 7):
                p *= max(1.0 + (place - log(p) + pull/p)/(1.0 + pull/p), 0.5)
            star = CENTRE + p/2.0 - 2.0/p
            move(1, &x, &known, &star)
            known, w = tortoise(x), 1.0/(HORIZON + x)
            values[1] = redshift(x, w)*(p*w)**2
            values[0] = values[1]*w*tabulated(EXTRA, x)
            for part in range(2):
                firsts[part] = values[part] if j == 0 else firsts[part]  # taken out, so that it costs no digits
                terms[part*TERMS] += values[part]/TERMS
                for k in range(1, TERMS):
                    terms[part*TERMS + k] += 2.0/TERMS*(values[part] - firsts[part])*cos(M_PI*(k*(2*j + 1) % (4*TERMS))/(2*TERMS))
        for k in range(TERMS - 2, TERMS):
            tail = max(tail, (fabs(terms[k]) + fabs(terms[TERMS + k]))/(fabs(terms[0]) + terms[TERMS])/max(-place, 1.0))
    return tail


cdef void find_heights(int n, double* u, double* v, double* heights) noexcept nogil:
    cdef double star, larger
    cdef int a, b
    for a in range(n):
        for b in range(n):
            star = (v[b] - u[a])/2.0 - CENTRE
            larger = fabs(star) + sqrt(star*star + 4.0)
            heights[a*n + b] = larger if star > 0 else 4.0/larger


cdef inline double place_of(double p) noexcept nogil:
    return (log(p) - 2.0/(INVERSE_GRAVITY*p))*STEPS


cdef inline double U_at(double l, double p, double place) noexcept nogil:
    return series(POTENTIAL, 2*TERMS, LOWEST*STEPS, HIGHEST*STEPS, place, -l*(l + 1.0)/4.0, TERMS)/(p*p)


cdef inline double U_alone(double l, double p, double w) noexcept nogil:
    return U_at(l, p, place_of(p))


cdef void find_potential(int parity, double l, int count, double* heights, double* U) noexcept nogil:
    cdef int i
    for i in range(count):  # apart, since this loop is vectorised
        U[i] = place_of(heights[i])
    for i in range(count):
        U[i] = U_at(l, heights[i], U[i])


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


# One double-null cell, on the unit square (a, b). A lead y_0 runs along a, and followers y_1, y_2, ... along b:
#
#     d y_0 / da = c_0 y_1,        d y_m / db = c_m y_(m-1).
#
# y_0 enters at a = 0 and the followers at b = 0. A plane holds values at the n by n Gauss nodes, with a row for
# each a, padded to whole vectors. y_0 and y_1 are found by Picard's iteration, the others by one integral each.

cdef enum:
    MOST_NODES = 32
    MOST_ITERATIONS = 60

cdef struct Cell:
    int n            # nodes a side, a multiple of 4
    int row          # vectors in a row
    int plane        # and in a plane
    int followers
    double* weights  # Gauss's, padded
    double* along_a  # the matrix that integrates from 0 to each node
    V* along_b       # its transpose, padded
    V* c             # the coefficients, a plane each
    V* entering      # y_0 at a = 0
    V* slope_a       # c_0 y_1
    V* slope_b       # c_m y_(m-1), two planes that take turns
    V* y             # the solution, a plane for each component
    double coupling  # a bound on |c_0 c_1|
    long products    # of two n by n matrices, so far
    void* memory


cdef int open_cell(Cell* cell, int n, int followers, int columns, double* integral, double* weights) except -1:
    """Allocate a cell, with room in `y` for the solutions of so many columns."""
    if n % 4 or not 0 < n <= MOST_NODES:
        raise ValueError(f"a cell has 4, 8, ... or {MOST_NODES} nodes a side")
    cell.n, cell.followers, cell.products = n, followers, 0
    cell.row = (n + WIDTH - 1)//WIDTH
    cell.plane = n*cell.row
    cell.memory = calloc(((followers + 1)*(columns + 1) + 5)*cell.plane*sizeof(V) + 64, 1)
    if not cell.memory:
        raise MemoryError
    cell.along_a = integral
    cell.along_b = <V*>aligned(cell.memory)
    cell.entering = cell.along_b + cell.plane
    cell.weights = lanes(cell.entering + cell.row)
    cell.slope_a = cell.entering + cell.plane
    cell.slope_b = cell.slope_a + cell.plane
    cell.c = cell.slope_b + 2*cell.plane
    cell.y = cell.c + (followers + 1)*cell.plane
    cdef int i, j
    for i in range(n):
        cell.weights[i] = weights[i]
        for j in range(n):
            lanes(cell.along_b + i*cell.row)[j] = integral[j*n + i]
    return 0


cdef inline double total(V vector) noexcept nogil:
    """The sum of its lanes, by halves. In a loop over those, gcc would keep them in memory."""
    cdef double[WIDTH] parts
    cdef int i
    for i in range(WIDTH):
        parts[i] = lanes(&vector)[i]
    if WIDTH > 4:
        for i in range(4):
            parts[i] += parts[4 + i]
    if WIDTH > 2:
        for i in range(2):
            parts[i] += parts[2 + i]
    if WIDTH > 1:
        for i in range(1):
            parts[i] += parts[1 + i]
    return parts[0]


cdef inline void multiply(int height, int span, int n, int row, double* left, int stride, V* right, V* sums) noexcept nogil:
    """Add a tile of a matrix product to `sums`, which stay in registers: `height` rows of `span` vectors."""
    cdef int k, i, j
    cdef V factor
    cdef V[3] held
    for k in range(n):
        for j in range(span):
            held[j] = HELD(right[k*row + j])
        for i in range(height):
            factor = BROADCAST(left[i*stride + k])
            for j in range(span):
                sums[i*span + j] += factor*held[j]


cdef struct Step:  # one integration: y = entering + the integral of `slope`, and next_slope = next_c y
    V* slope
    double* entering
    V* y
    V* next_c
    V* next_slope
    V change  # of the lead, and its size, as sums of squares
    V size


cdef inline void integrate_tile(bint lead, int height, int span, int n, int row, Cell* cell, Step* step, int top, int left) noexcept nogil:
    cdef V[24] sums
    cdef V change, changes = BROADCAST(0), sizes = BROADCAST(0)
    cdef V* y = step.y + top*row + left
    cdef V* c = step.next_c + top*row + left
    cdef V* slope = step.next_slope + top*row + left
    cdef int i, j
    for i in range(height):
        for j in range(span):
            sums[i*span + j] = (<V*>step.entering)[left + j] if lead else BROADCAST(step.entering[top + i])
    if lead:
        multiply(height, span, n, row, cell.along_a + top*n, n, step.slope + left, sums)
    else:
        multiply(height, span, n, row, lanes(step.slope + top*row), row*WIDTH, cell.along_b + left, sums)
    for i in range(height):
        for j in range(span):
            if lead and i % 2:  # every other row shows the change well enough
                change = sums[i*span + j] - y[i*row + j]
                changes += change*change
                sizes += sums[i*span + j]*sums[i*span + j]
            y[i*row + j] = sums[i*span + j]
            slope[i*row + j] = c[i*row + j]*sums[i*span + j]
    if lead:
        step.change += changes
        step.size += sizes


cdef inline void integrate(bint lead, Cell* cell, Step* step) noexcept nogil:
    cdef int n = cell.n, row = cell.row, top, left
    cell.products += 1
    if WIDTH == 8 and n == 16:  # the usual sizes, with constant bounds and all 32 registers
        for top in range(0, 16, 8):
            integrate_tile(lead, 8, 2, 16, 2, cell, step, top, 0)
    elif WIDTH == 8 and n == 12:
        for top in range(0, 12, 6):
            integrate_tile(lead, 6, 2, 12, 2, cell, step, top, 0)
    else:
        for top in range(0, n, 4):
            for left in range(0, row - 3*(row % 2), 2):
                integrate_tile(lead, 4, 2, n, row, cell, step, top, left)
            if row == 1:
                integrate_tile(lead, 4, 1, n, row, cell, step, top, 0)
            elif row % 2:
                integrate_tile(lead, 4, 3, n, row, cell, step, top, row - 3)


cdef void integrate_lead(Cell* cell, Step* step) noexcept nogil:
    step.change = step.size = BROADCAST(0)
    integrate(True, cell, step)


cdef void integrate_follower(Cell* cell, Step* step) noexcept nogil:
    integrate(False, cell, step)


cdef bint solve_cell(Cell* cell, double* lead, double* followers, V* y, bint whole) noexcept nogil:
    """Replace what enters, `lead` (n) and `followers` (followers, n), by what leaves. False if it diverges.

    The solution is left in `y`; unless `whole`, without the last follower.
    """
    cdef int n = cell.n, row = cell.row, plane = cell.plane, i, j, m, k
    cdef Step first = Step(cell.slope_b, followers, y + plane, cell.c, cell.slope_a, BROADCAST(0), BROADCAST(0))
    cdef Step back = Step(cell.slope_a, lanes(cell.entering), y, cell.c + plane, cell.slope_b, BROADCAST(0), BROADCAST(0))
    cdef V* slope = cell.slope_b
    cdef V sum
    cdef double gain, change, largest = 0
    cdef bint converged = False

    memcpy(cell.entering, lead, n*sizeof(double))
    for j in range(row):
        sum = cell.entering[j]
        for i in range(n):
            y[i*row + j] = sum
            slope[i*row + j] = cell.c[plane + i*row + j]*sum

    # The k-th change is at most coupling / k^2 of the one before, so the last need not be made to be known small.
    # That bound is loose where the coefficients vary. Changes that are near rounding fall by 30 in any case.
    # Rounding is that of the largest change, which at a strong coupling is far above the solution.
    for k in range(2, MOST_ITERATIONS):
        integrate_follower(cell, &first)
        integrate_lead(cell, &back)
        gain = min(2*cell.coupling/(k*k), 0.03)
        change = total(back.change)
        largest = max(largest, change)
        converged = gain*gain*change <= 1e-31*max(total(back.size), largest)
        if converged:
            break

    for j in range(row):
        sum = BROADCAST(0)
        for i in range(n):
            sum += cell.weights[i]*cell.slope_a[i*row + j]
        cell.entering[j] += sum
    memcpy(lead, cell.entering, n*sizeof(double))
    memset(cell.entering, 0, row*sizeof(V))

    for m in range(1, cell.followers + 1):
        first.slope, first.entering, first.y = slope, followers + (m - 1)*n, y + m*plane
        first.next_c, first.next_slope = cell.c + min(m + 1, cell.followers)*plane, cell.slope_b + m % 2*plane
        if whole or m < cell.followers:
            integrate_follower(cell, &first)
        for i in range(n):
            sum = BROADCAST(0)
            for j in range(row):
                sum += (<V*>cell.weights)[j]*slope[i*row + j]
            first.entering[i] += total(sum)
        slope = first.next_slope
    return converged


cdef union Bits:
    double real
    uint64_t whole


cdef inline double log(double x) noexcept nogil:
    """Of a positive normal number. Unlike the C library's, this is vectorised with the loop that calls it."""
    cdef uint64_t root = 0x3FE6A09E667F3BCDULL  # the bits of sqrt(1/2)
    cdef Bits mantissa, exponent
    mantissa.real = x
    mantissa.whole += 0x3FF0000000000000ULL - root
    exponent.whole = mantissa.whole >> 52 | 0x4330000000000000ULL  # as a real, 2^52 + 1023 + the exponent
    mantissa.whole = (mantissa.whole & 0x000FFFFFFFFFFFFFULL) + root
    cdef double s = (mantissa.real - 1.0)/(mantissa.real + 1.0), q = s*s, even = 2.0/21.0, odd = 2.0/19.0
    even, odd = 2.0/17.0 + q*q*even, 2.0/15.0 + q*q*odd
    even, odd = 2.0/13.0 + q*q*even, 2.0/11.0 + q*q*odd
    even, odd = 2.0/9.0 + q*q*even, 2.0/7.0 + q*q*odd
    even, odd = 2.0/5.0 + q*q*even, 2.0/3.0 + q*q*odd
    return (exponent.real - 4503599627371519.0)*M_LN2 + s*(2.0 + q*(odd + q*even))


cdef inline void move(int n, double* x, double* known, double* target) noexcept nogil:
    """Newton's method, from n values of x whose r* is known to those whose r* is the target."""
    cdef double w, step
    cdef int count, b
    cdef int64_t unsettled
    for count in range(200):
        unsettled = 0
        for b in range(n):
            w = 1.0/(HORIZON + x[b])
            step = (target[b] - known[b])*tortoise_rate(x[b], w)
            x[b] *= max(1.0 + step, 0.05)
            unsettled |= step*step*(w + 1e-12) > 1e-17  # however far out, a long step loses digits
        if not unsettled:
            break
        for b in range(n):
            known[b] = tortoise(x[b])
    for b in range(n):
        known[b] = target[b]


def tortoise_of(heights, out):
    """Fill `out` with r* at these distances from the horizon."""
    cdef Py_ssize_t i, n = len(heights)
    cdef double* x = data(heights, n)
    cdef double* star = data(out, n)
    for i in range(n):
        star[i] = tortoise(x[i])


def radii_of(stars, out):
    """Fill out (2, n) with r and F at these values of r*."""
    cdef Py_ssize_t i, n = len(stars)
    cdef double* target = data(stars, n)
    cdef double* found = data(out, 2*n)
    cdef double x, known
    for i in range(n):
        x, known = 1.0, tortoise(1.0)
        move(1, &x, &known, target + i)
        found[i], found[n + i] = HORIZON + x, redshift(x, 1.0/(HORIZON + x))


def potential(int parity, double l, int n, u, v, out):
    """Fill out (n, n) with U at these n values of u, by n of v, as for the nodes of a cell."""
    cdef double[MOST_NODES*MOST_NODES] heights
    heights[0] = 1.0
    if not 0 < n <= MOST_NODES:
        raise ValueError(f"a cell has at most {MOST_NODES} nodes a side")
    find_heights(n, data(u, n), data(v, n), heights)
    find_potential(parity, l, n*n, heights, data(out, n*n))


cdef void load_cell(Cell* cell, int parity, double l, double* heights, double* du, double* dv) noexcept nogil:
    """The factors in  d_a Q = c_0 Q_u  and  d_b Q_u = c_1 Q,  from du/da and dv/db at the nodes."""
    cdef double[MOST_NODES*MOST_NODES] U
    cdef double* row
    cdef double largest = 0
    cdef int n = cell.n, a, b
    find_potential(parity, l, n*n, heights, U)
    for a in range(n):
        for b in range(cell.row):
            cell.c[a*cell.row + b] = BROADCAST(du[a])
        row = lanes(cell.c + cell.plane + a*cell.row)
        for b in range(n):
            row[b] = U[a*n + b]*dv[b]
        largest = max(largest, fabs(row[0]), fabs(row[n//2]), fabs(row[n - 1]))
    cell.coupling = largest*max(du[0], du[n - 1])


# The physical components come from one more pair, d_u X = B Y and d_v Y = A X, on which RIDERS further unknowns
# ride along u: see derive/system/commuted.py. Where one master equation serves, it is that pair, with d_v Q.
cdef enum:
    RIDERS = 1


cdef inline double pow(double base, double exponent) noexcept nogil:
    """To a whole power. Unlike the C library's, this is unrolled."""
    cdef double product = 1
    cdef int count
    for count in range(<int>fabs(exponent)):
        product *= base
    return product if exponent > 0 else 1/product


cdef void load_pair(Cell* cell, double l, double* heights, double* du, double* dv) noexcept nogil:
    cdef double x, w, along_u, along_v
    cdef int n = cell.n, a, b
    cell.coupling = 0
    for a in range(n):
        for b in range(n):
            x = heights[a*n + b]
            w = 1.0/(HORIZON + x)
            along_u, along_v = du[a], dv[b]*U_alone(l, x, w)
            lanes(cell.c + a*cell.row)[b], lanes(cell.c + cell.plane + a*cell.row)[b] = along_u, along_v
            cell.coupling = max(cell.coupling, fabs(along_u*along_v))


cdef void ride(Cell* cell, int rider, double l, double* heights, double* du, double* edge) noexcept nogil:
    """Carry a rider across a cell in which the unknowns before it are solved. `edge` enters, and then leaves."""
    cdef double[MOST_NODES] slopes
    cdef double x, w
    cdef double* y
    cdef int n = cell.n, apart = cell.plane*WIDTH, a, b
    cdef Step step = Step(cell.slope_a, lanes(cell.entering), cell.y + (2 + rider)*cell.plane, cell.c, cell.slope_b, BROADCAST(0), BROADCAST(0))
    memcpy(cell.entering, edge, n*sizeof(double))
    for a in range(n):
        y = lanes(cell.y + a*cell.row)
        if rider == 0:
            for b in range(n):
                x = heights[a*n + b]
                w = 1.0/(HORIZON + x)
                slopes[b] = du[a]*U_alone(l, x, w)*y[b]
        memcpy(cell.slope_a + a*cell.row, slopes, n*sizeof(double))
        for b in range(n):
            edge[b] += cell.weights[a]*slopes[b]
    integrate_lead(cell, &step)


# The sweep over a static hole's columns of cells, and its samples at events.


cdef inline void transfer(int n, double* matrix, double* Q, double* Q_u) noexcept nogil:
    """Replace what enters a cell by what leaves it."""
    cdef double[2*MOST_NODES] leaving
    cdef double* first
    cdef double* second
    cdef int k, i
    memset(leaving, 0, 2*n*sizeof(double))
    for k in range(0, n, 2):
        first, second = matrix + 2*n*k, matrix + 2*n*(n + k)
        for i in range(2*n):
            leaving[i] += Q[k]*first[i] + Q[k + 1]*first[2*n + i] + (Q_u[k]*second[i] + Q_u[k + 1]*second[2*n + i])
    memcpy(Q, leaving, n*sizeof(double))
    memcpy(Q_u, leaving + n, n*sizeof(double))


cdef struct Column:  # the numbers of its edges in v, and its rows; after the last it is halved, if it has a middle
    int64_t start
    int64_t middle
    int64_t stop
    int64_t first_row
    int64_t last_row


cdef struct Events:  # sorted by their row, and then by v
    int64_t* first   # (rows + 1): each row's first
    double* u
    double* v
    double* nodes    # of the basis, and its barycentric weights
    double* weights
    Py_ssize_t count


cdef Py_ssize_t events_before(Events* events, Py_ssize_t row, double v) noexcept nogil:
    """The first event of a row that does not come before v."""
    cdef Py_ssize_t low = events.first[row], high = events.first[row + 1], middle
    while low < high:
        middle = (low + high)//2
        if events.v[middle] < v:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline void interpolation(Events* events, int n, double place, double* terms) noexcept nogil:
    cdef double sum = 0
    cdef int i
    for i in range(n):
        terms[i] = events.weights[i]/(place - events.nodes[i] + 1e-100)
        sum += terms[i]
    for i in range(n):
        terms[i] /= sum


cdef void sample(Cell* cell, Events* events, Py_ssize_t first, Py_ssize_t stop, double* u, double* v, int unknowns, double* out) noexcept nogil:
    """The unknowns at some events in a cell that has just been solved. It lies between u[0], u[1] and v[0], v[1]."""
    cdef double[MOST_NODES] along_u, along_v, line
    cdef double value
    cdef Py_ssize_t n = cell.n, event, m, a, b
    for event in range(first, stop):
        interpolation(events, n, (events.u[event] - u[0])/(u[1] - u[0]), along_u)
        interpolation(events, n, (events.v[event] - v[0])/(v[1] - v[0]), along_v)
        for m in range(unknowns):
            memset(line, 0, n*sizeof(double))
            for a in range(n):
                for b in range(n):
                    line[b] += along_u[a]*lanes(cell.y + m*cell.plane + a*cell.row)[b]
            value = 0
            for b in range(n):
                value += along_v[b]*line[b]
            out[m*events.count + event] = value


cdef void halve(int n, double* halving, double* left, double* right) noexcept nogil:
    """From Q on a column, which is held in the place of its left half, to Q on both halves."""
    cdef double[MOST_NODES] whole
    cdef int k, i
    memcpy(whole, left, n*sizeof(double))
    memset(left, 0, n*sizeof(double))
    for k in range(n):
        for i in range(n):
            left[i] += whole[k]*halving[k*n + i]
            right[i] += whole[k]*halving[(n + k)*n + i]


def transfer_matrices(double l, basis, parities, u, du, v, dv, out):
    """Fill out (cells, parities, 2n, 2n), whose rows are what leaves if 1 enters at one node of Q or of Q_u.

    u and du are (n), and v and dv (cells, n). Returns whether the iteration converged everywhere.
    """
    cdef Py_ssize_t n = len(basis), cells = len(v), count = len(parities), index, p, k
    cdef double[MOST_NODES*MOST_NODES] heights
    heights[0] = 1.0
    cdef int64_t* chosen = <int64_t*>data(parities, count)
    cdef double* us = data(u, n)
    cdef double* dus = data(du, n)
    cdef double* vs = data(v, cells*n)
    cdef double* dvs = data(dv, cells*n)
    cdef double* row = data(out, cells*count*4*n*n)
    cdef bint converged = True
    cdef Cell cell
    open_cell(&cell, n, 1, 1, data(basis.integral, n*n), data(basis.weights, n))
    with nogil:
        mode = flush_subnormals()
        for index in range(cells):
            find_heights(n, us, vs + index*n, heights)
            for p in range(count):
                load_cell(&cell, chosen[p], l, heights, dus, dvs + index*n)
                for k in range(2*n):
                    memset(row, 0, 2*n*sizeof(double))
                    row[k] = 1.0
                    converged &= solve_cell(&cell, row, row + n, cell.y, False)
                    row += 2*n
        restore_mode(mode)
    free(cell.memory)
    return converged


def advance(sweep, front, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t width):
    """Solve the columns from start to stop, `width` at a time and row by row, so
    that neighbours find their matrices in the cache.

    See spin2.evolve.black_hole.sweep for the arrays. Returns whether the iteration converged everywhere.
    """
    mesh, basis = sweep.mesh, sweep.basis
    cdef Py_ssize_t n = len(basis), count = len(sweep.parities), rows = len(mesh.u) - 1, leaves = len(mesh.v) - 1
    cdef Py_ssize_t columns = len(mesh.columns), sets = len(front.Q), sampled = len(sweep.events.u)
    cdef Py_ssize_t lattice_row = mesh.lattice_row, top, bottom, end, row, column, shared, first, last, p, k
    cdef Py_ssize_t carried = front.Q.shape[1], j  # along u: Q alone, or X and its riders
    cdef bint riding = carried > 1
    cdef double l = sweep.l
    cdef double* u_edges = data(mesh.u, rows + 1)
    cdef double* v_edges = data(mesh.v, leaves + 1)
    cdef double* u = data(sweep.u, 2*rows*n)  # the times at the nodes, and then their rates
    cdef double* v = data(sweep.v, 2*columns*n)
    cdef Column* table = <Column*>data(mesh.columns, 5*columns)
    cdef Events events = Events(
        <int64_t*>data(sweep.events.first, rows + 1), data(sweep.events.u, sampled), data(sweep.events.v, sampled),
        data(basis.nodes, n), data(basis.barycentric, n), sampled,
    )
    cdef int64_t* parities = <int64_t*>data(sweep.parities, count)
    cdef int64_t* parity_of = <int64_t*>data(sweep.parity_of, len(sweep.parity_of))
    cdef int64_t* origins = <int64_t*>data(sweep.origins, columns)
    cdef int64_t* matrix_of = <int64_t*>data(sweep.matrix_of, len(sweep.matrix_of))
    cdef double* matrices = data(sweep.matrices, len(sweep.matrices)*count*4*n*n)
    cdef double* halving = data(basis.halving, 4*n*n)
    cdef double* Qs = data(front.Q, sets*(1 + RIDERS*riding)*leaves*n)
    cdef double* slopes = data(front.Q_u, sets*rows*n)
    cdef double* samples = data(front.samples, sets*(carried + 1)*sampled)
    cdef double[MOST_NODES*MOST_NODES] heights
    cdef double[2] sides
    cdef double* Q
    cdef double* Q_u
    cdef bint converged = True
    cdef Column own
    cdef Cell cell
    heights[0] = 1.0
    open_cell(&cell, n, 1, 1 + RIDERS, data(basis.integral, n*n), data(basis.weights, n))
    with nogil:
        mode = flush_subnormals()
        while start < stop:
            end, top, bottom = min(start + width, stop), rows, 0
            for column in range(start, end):
                own = table[column]
                top, bottom = min(top, own.first_row, own.last_row), max(bottom, own.last_row)
            for row in range(top, bottom + 1):
                for column in range(start, end):
                    own = table[column]
                    if own.first_row <= row <= own.last_row:
                        sides[0], sides[1] = v_edges[own.start], v_edges[own.stop]
                        first, last = events_before(&events, row, sides[0]), events_before(&events, row, sides[1])
                        shared = -1 if riding or first < last or row < lattice_row else matrix_of[origins[column] - row]
                        if shared < 0:
                            find_heights(n, u + row*n, v + column*n, heights)
                        for k in range(sets):
                            p = 0 if riding else parity_of[k]
                            Q, Q_u = Qs + (k*carried*leaves + own.start)*n, slopes + (k*rows + row)*n
                            if shared >= 0:
                                transfer(n, matrices + (shared*count + p)*4*n*n, Q, Q_u)
                                continue
                            if riding and k == 0:
                                load_pair(&cell, l, heights, u + (rows + row)*n, v + (columns + column)*n)
                            elif not riding and (k == 0 or p != parity_of[k - 1]):
                                load_cell(&cell, parities[p], l, heights, u + (rows + row)*n, v + (columns + column)*n)
                            converged &= solve_cell(&cell, Q, Q_u, cell.y, riding or first < last)
                            for j in range(1, carried):
                                ride(&cell, j - 1, l, heights, u + (rows + row)*n, Q + j*leaves*n)
                            sample(&cell, &events, first, last, u_edges + row, sides, carried + 1, samples + k*(carried + 1)*sampled)
                    if row == own.last_row and own.middle > own.start:
                        for k in range(sets*carried):
                            halve(n, halving, Qs + (k*leaves + own.start)*n, Qs + (k*leaves + own.middle)*n)
            start = end
        restore_mode(mode)
    free(cell.memory)
    return converged
