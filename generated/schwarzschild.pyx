# The perturbations of a Schwarzschild black hole, in units of its mass. Generated from derive/: do not edit.
#
# For each parity the master field obeys  d_u d_v Q = U Q,  with u, v = t -+ r*.
# The distance x from the horizon keeps the digits that r loses there, and w = 1/r.

from libc.math cimport exp, log

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer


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

PARITIES = ['even', 'odd']
cdef double HORIZON = 2.0


cdef inline double redshift(double x, double w) noexcept nogil:
    return w*x


cdef inline double tortoise(double x) noexcept nogil:
    return x + 2.0*log(x/2.0) + 2.0


cdef inline double U_even(double l, double x, double w) noexcept nogil:
    return redshift(x, w)*(-(w*w)*(l*((l - 1.0)*(l - 1.0))*(l + 1.0)*((l + 2.0)*(l + 2.0)) + w*(w*(72.0*w + 36.0*(l - 1.0)*(l + 2.0)) + 6.0*((l - 1.0)*(l - 1.0))*((l + 2.0)*(l + 2.0))))/(4.0*((6.0*w + (l - 1.0)*(l + 2.0))*(6.0*w + (l - 1.0)*(l + 2.0)))))


cdef inline double U_odd(double l, double x, double w) noexcept nogil:
    return redshift(x, w)*((w*w)*(-l*(l + 1.0) + 6.0*w)/4.0)


cdef inline double distance(double target, double x, double known) noexcept nogil:
    """The x whose r* is the target, by Newton's method from an x whose r* is known."""
    cdef double w, step
    cdef int count
    for count in range(200):
        w = 1.0/(HORIZON + x)
        step = (target - known)*redshift(1.0, w)
        x *= 1.0 + step if step > -0.5 else exp(step)
        if count and step*step*w < 1e-17:
            break
        known = tortoise(x)
    return x


def coefficients(double l, Py_ssize_t cells, Py_ssize_t n, u, du, v, dv, out):
    """Fill out (parity, cell, 2, n, n) with the factors in  d_a Q = c_0 Q_u  and  d_b Q_u = c_1 Q.

    A cell's coordinates a and b run from 0 to 1. u, v, du/da and dv/db are (cell, n), at its nodes; n <= 32.
    """
    cdef double* us = data(u, cells*n)
    cdef double* dus = data(du, cells*n)
    cdef double* vs = data(v, cells*n)
    cdef double* dvs = data(dv, cells*n)
    cdef double* c = data(out, 2*cells*2*n*n)
    cdef double[32] x, known
    cdef double* row
    cdef double target
    cdef Py_ssize_t cell, a, b
    if n > 32:
        raise ValueError("a cell has at most 32 nodes a side")
    with nogil:
        for cell in range(cells):
            for a in range(n):
                # Each radius starts from that of a neighbour.
                for b in range(n):
                    target = (vs[cell*n + b] - us[cell*n + a])/2.0
                    if a:
                        x[b] = distance(target, x[b], known[b])
                    else:
                        x[b] = distance(target, x[b - 1], known[b - 1]) if b else distance(target, 1.0, tortoise(1.0))
                    known[b] = target

                row = c + (2*(0*cells + cell)*n + a)*n
                for b in range(n):
                    row[b] = dus[cell*n + a]
                    row[n*n + b] = U_even(l, x[b], 1.0/(HORIZON + x[b]))*dvs[cell*n + b]

                row = c + (2*(1*cells + cell)*n + a)*n
                for b in range(n):
                    row[b] = dus[cell*n + a]
                    row[n*n + b] = U_odd(l, x[b], 1.0/(HORIZON + x[b]))*dvs[cell*n + b]
