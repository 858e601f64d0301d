//go:build integration && unix

package wishbone_test

import (
	"archive/zip"
	"bytes"
	"debug/buildinfo"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func runIn(t *testing.T, dir string, command ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = dir, &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s%s", command, err, output, &stderr)
	}
	return strings.TrimSpace(string(output))
}

// tryEngine runs an installed command far from the checkout, with the copula in process and as a child.
func tryEngine(t *testing.T, engine, version string) {
	t.Helper()
	dir := t.TempDir()
	if got := runIn(t, dir, engine, "version"); !strings.HasPrefix(got, "Wishbone "+version+" ") {
		t.Errorf("the version is %q, want %s", got, version)
	}
	runIn(t, dir, engine, "fit", modeltest.Path("models/data/iris_virginica.csv"), "--layer=copula", "--draws=500", "--out=fit")
	spec := readPage(t, filepath.Join(dir, "fit", "spec.toml"))
	if !strings.Contains(spec, "[plugins.copula]") {
		spec += "\n[plugins.copula]\n"
	}
	modeltest.Must(t, os.WriteFile(filepath.Join(dir, "fit", "child.toml"), []byte(spec), 0o600))
	runIn(t, dir, engine, "run", "fit/child.toml", "--out=child")
	if edges := readPage(t, filepath.Join(dir, "fit", "edges.csv")); !strings.Contains(edges, "G,SL,PL,1,") || edges != readPage(t, filepath.Join(dir, "child", "edges.csv")) {
		t.Errorf("the edges are wrong, or differ from those of the child:\n%s", edges)
	}
}

func TestIntegrationInstall(t *testing.T) {
	const version = "v0.0.1"
	repository, outside := t.TempDir(), t.TempDir()
	runIn(t, repository, "git", "init", "--quiet", "--initial-branch=main")
	git := []string{"git", "--git-dir", filepath.Join(repository, ".git"), "--work-tree=.", "-c", "user.name=test", "-c", "user.email=test@example.invalid"}
	for _, command := range [][]string{{"add", "."}, {"commit", "--quiet", "--no-verify", "--no-gpg-sign", "--message=test"}, {"tag", version}} {
		runIn(t, ".", append(git, command...)...)
	}
	// The module comes from that repository, and its dependencies from the usual cache into a new one.
	runIn(t, ".", "go", "mod", "download")
	for key, value := range map[string]string{
		"GIT_CONFIG_COUNT": "1", "GIT_CONFIG_KEY_0": "url.file://" + repository + ".insteadOf", "GIT_CONFIG_VALUE_0": "https://" + module,
		"GOPROXY":    "file://" + runIn(t, ".", "go", "env", "GOMODCACHE") + "/cache/download," + runIn(t, ".", "go", "env", "GOPROXY"),
		"GOMODCACHE": t.TempDir(), "GOPRIVATE": module, "GONOPROXY": module, "GOSUMDB": "off",
		"GOFLAGS": "-modcacherw -trimpath", "GOBIN": outside, "CGO_ENABLED": "0",
	} {
		t.Setenv(key, value)
	}
	runIn(t, outside, "go", "install", module+"/cmd/engine@"+version)
	tryEngine(t, filepath.Join(outside, "engine"), version)

	modeltest.Must(t, os.WriteFile(filepath.Join(outside, "main.go"), []byte(readPage(t, "examples/embed/main.go")), 0o600))
	runIn(t, outside, "go", "mod", "init", "outside")
	runIn(t, outside, "go", "get", module+"@"+version)
	if got := runIn(t, outside, "go", "run", "."); !strings.Contains(got, "a – b: 1.0\na – c: 0.0") {
		t.Errorf("the example printed %q", got)
	}
}

func TestIntegrationRelease(t *testing.T) {
	const version = "v1.2.3"
	dist := t.TempDir()
	runIn(t, ".", "scripts/release.sh", version, dist)
	if sums := readPage(t, filepath.Join(dist, "SHA256SUMS")); strings.Count(sums, ".tar.gz\n") != 5 || strings.Count(sums, ".zip\n") != 2 || strings.Count(sums, ".whl\n") != 6 {
		t.Errorf("want six archives, six wheels and the Python package's source:\n%s", sums)
	}
	checkWheels(t, dist)
	name := "wishbone-" + version + "-" + runtime.GOOS + "-" + runtime.GOARCH
	runIn(t, dist, "tar", "-xzf", name+".tar.gz")
	engine := filepath.Join(dist, name, "engine")
	if !strings.Contains(runIn(t, dist, "go", "version", "-m", engine), "CGO_ENABLED=0") {
		t.Error("the program was built with cgo")
	}
	tryEngine(t, engine, version)
}

// checkWheels finds in each wheel a program for the platform that its name promises.
func checkWheels(t *testing.T, dist string) {
	t.Helper()
	for tag, platform := range map[string]string{
		"manylinux*_x86_64": "linux/amd64", "manylinux*_aarch64": "linux/arm64",
		"macosx_*_x86_64": "darwin/amd64", "macosx_*_arm64": "darwin/arm64",
		"win_amd64": "windows/amd64", "win_arm64": "windows/arm64",
	} {
		files, _ := filepath.Glob(filepath.Join(dist, "wishbone_mcmc-1.2.3-py3-none-"+tag+".whl"))
		if len(files) != 1 {
			t.Fatalf("the wheels for %s are %q", platform, files)
		}
		wheel, err := zip.OpenReader(files[0])
		modeltest.Must(t, err)
		name := "wishbone/bin/engine"
		if strings.HasPrefix(platform, "windows") {
			name += ".exe"
		}
		program, err := fs.ReadFile(wheel, name)
		modeltest.Must(t, errors.Join(err, wheel.Close()))
		info, err := buildinfo.Read(bytes.NewReader(program))
		modeltest.Must(t, err)
		system, arch, _ := strings.Cut(platform, "/")
		if built := info.String(); !strings.Contains(built, "GOOS="+system+"\n") || !strings.Contains(built, "GOARCH="+arch+"\n") {
			t.Errorf("%s holds a program built with\n%v", files[0], info.Settings)
		}
	}
}
