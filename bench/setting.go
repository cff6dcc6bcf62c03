package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/sekisho-go/sekisho/bench/internal/scratch"
)

// setting describes the machine, and the versions that were built in.
func setting(ctx context.Context, servers []*scratch.Database) (string, error) {
	machine := fmt.Sprintf("%d cores", runtime.NumCPU())
	if model := procField("/proc/cpuinfo", "model name"); model != "" {
		machine += " (" + model + ")"
	}
	var kibibytes float64
	if _, err := fmt.Sscan(procField("/proc/meminfo", "MemTotal"), &kibibytes); err == nil {
		machine += fmt.Sprintf(" with %.0f GiB of memory", kibibytes/(1<<20))
	}

	versions := []string{runtime.Version()}
	names := map[string]string{"github.com/casbin/casbin/v2": "Casbin", "github.com/cedar-policy/cedar-go": "cedar-go", "github.com/open-policy-agent/opa": "OPA", "github.com/openfga/openfga": "OpenFGA"}
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range build.Deps {
			if name, ok := names[module.Path]; ok {
				versions = append(versions, name+" "+module.Version)
			}
		}
	}
	text := fmt.Sprintf("On %s, %s/%s; %s.", machine, runtime.GOOS, runtime.GOARCH, strings.Join(versions, ", "))
	for _, server := range servers {
		query := `SELECT CONCAT(IF(VERSION() LIKE '%MariaDB%', 'MariaDB ', 'MySQL '), SUBSTRING_INDEX(VERSION(), '-', 1), ' has a buffer pool of ', @@innodb_buffer_pool_size DIV 1048576,
			' MiB, and innodb_flush_log_at_trx_commit=', @@innodb_flush_log_at_trx_commit)`
		if server.Server == scratch.PostgreSQL {
			query = `SELECT CONCAT('PostgreSQL ', split_part(current_setting('server_version'), ' ', 1), ' has shared_buffers=', current_setting('shared_buffers'),
				', work_mem=', current_setting('work_mem'), ' and jit=', current_setting('jit'))`
		}
		var description string
		if err := server.DB.WithContext(ctx).Raw(query).Row().Scan(&description); err != nil {
			return "", err
		}
		text += "\n" + description + "."
	}
	return text, nil
}

// procField returns the first value under a name in a file of /proc, or "" on a system without it.
func procField(file, name string) string {
	text, _ := os.ReadFile(file)
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
