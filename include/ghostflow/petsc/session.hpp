#pragma once

#include <petscsys.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <ghostflow/core/vec.hpp>
#include <string>
#include <type_traits>
#include <vector>
#ifdef _OPENMP
#include <omp.h>
#endif

namespace ghostflow::detail {

static_assert(std::is_same_v<PetscScalar, double>, "ghostflow needs a PETSc with real doubles.");

/// PETSc has printed the cause. It may have failed on this rank alone, with the others inside the same call,
/// where no exception can reach them.
inline void petsc_call(PetscErrorCode code) {
  if (code != 0) {
    static_cast<void>(std::fputs("ghostflow: PETSc failed, as it says above. Check its options.\n", stderr));
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  }
}

inline bool petsc_is_running() {
  PetscBool is_running = PETSC_FALSE;
  PetscInitialized(&is_running);
  return is_running == PETSC_TRUE;
}

/// Starts PETSc and MPI, and ends them, unless the program has started PETSc itself.
class PetscSession {
 public:
  PetscSession() : is_ours_(!petsc_is_running()) {
    take_one_thread();
    if (!is_ours_) {
      return;
    }
    // Only the system knows the command line of a main() that takes none.
    std::ifstream command_line("/proc/self/cmdline");
    for (std::string word; std::getline(command_line, word, '\0');) {
      if (word != "-h" && word != "-help") {  // the program's own
        words_.push_back(word);
      }
    }
    for (std::string& word : words_) {
      arguments_.push_back(word.data());
    }
    arguments_.push_back(nullptr);
    int mpi_was_running = 0;
    petsc_call(MPI_Initialized(&mpi_was_running));
    int given = count(words_);
    char** first = arguments_.data();
    petsc_call(PetscInitialize(&given, &first, nullptr, nullptr));
    petsc_call(PetscPopSignalHandler());
    if (mpi_was_running != 0) {
      end_with_mpi();
    }
  }

  PetscSession(const PetscSession&) = delete;
  PetscSession& operator=(const PetscSession&) = delete;

  ~PetscSession() {
    if (is_ours_ && petsc_is_running()) {
      PetscFinalize();
    }
  }

 private:
  /// The program will end MPI itself, which begins by deleting the attributes of MPI_COMM_SELF.
  static void end_with_mpi() {
    int key = 0;
    const auto finalise = [](MPI_Comm, int, void*, void*) -> int {
      return petsc_is_running() ? PetscFinalize() : 0;
    };
    petsc_call(MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, finalise, &key, nullptr));
    petsc_call(MPI_Comm_set_attr(MPI_COMM_SELF, key, nullptr));
  }

  /// The ranks fill the cores, and each would start a thread for every one.
  static void take_one_thread() {
#ifdef _OPENMP
    if (std::getenv("OMP_NUM_THREADS") == nullptr) {
      omp_set_num_threads(1);
    }
#endif
  }

  bool is_ours_;
  std::vector<std::string> words_;
  std::vector<char*> arguments_;  ///< PETSc keeps them
};

}  // namespace ghostflow::detail
