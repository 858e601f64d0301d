package main

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// releaseCommit is the release that the gains in time to answer are measured from.
const releaseCommit = "ecb8aee"

// release builds the released engine from git, once, and returns its path.
func (w *workbench) release(ctx context.Context) (string, error) {
	if w.released != "" {
		return w.released, nil
	}
	archive, source := filepath.Join(w.temp, "release.zip"), filepath.Join(w.temp, "release")
	if _, err := output(exec.CommandContext(ctx, "git", "-C", w.root, "archive", "--format=zip", "-0", "--output", archive, releaseCommit)); err != nil {
		return "", fmt.Errorf("the release is built from commit %s, which git cannot find here; "+
			"use a full clone (git fetch --unshallow completes a shallow one), or give -only ours\n%w", releaseCommit, err)
	}
	files, err := zip.OpenReader(archive)
	if err != nil {
		return "", err
	}
	if err := errors.Join(os.CopyFS(source, files), files.Close()); err != nil {
		return "", err
	}
	program := filepath.Join(w.temp, "release.exe")
	// With -trimpath, the build cache serves whatever the temporary folder is called.
	if _, err := output(exec.CommandContext(ctx, "go", "build", "-C", source, "-trimpath", "-buildvcs=false", "-o", program, "./cmd/engine")); err != nil {
		return "", fmt.Errorf("building the release: %w", err)
	}
	w.released = program
	return program, nil
}
