#pragma once

// The targets ghostflow::compiled_2d and ghostflow::compiled_3d define GHOSTFLOW_COMPILED_2D, and the second
// GHOSTFLOW_COMPILED_3D too. A program then skips the headers named *_impl.hpp whose code is in that library.

/// Marks a function that is no template, and is defined in such a header. It is not inline where the library
/// is compiled, since only one of that library's units then includes the header.
#ifdef GHOSTFLOW_COMPILED_2D
#define GHOSTFLOW_DEFINITION
#else
#define GHOSTFLOW_DEFINITION inline
#endif
