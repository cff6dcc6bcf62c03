package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/casbin/casbin/v2/util"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

const (
	maxModelBytes = 1 << 20
	encodingUsage = "the file's encoding `NAME`, such as shift_jis or windows-1252 (default: detect it)"
)

func (a *app) model() (*engine.Model, error) {
	if a.inspected != nil {
		return a.inspected, nil
	}
	text, err := a.modelText()
	if err == nil {
		a.inspected, err = a.inspect(text)
	}
	return a.inspected, err
}

func (a *app) modelText() (string, error) {
	if a.modelPath == "" {
		return sekisho.DefaultModel(), nil
	}
	if a.modelSource != "" {
		return a.modelSource, nil
	}
	file, err := os.Open(a.modelPath)
	if err != nil {
		return "", err
	}
	defer file.Close()
	// Casbin's parser trips over the mark that Windows editors put first.
	text, err := io.ReadAll(transform.NewReader(io.LimitReader(file, maxModelBytes), unicode.BOMOverride(transform.Nop)))
	if err == nil {
		a.modelSource = string(text)
	}
	return a.modelSource, err
}

// domainMatching is the service's Config.DomainMatching.
func (a *app) domainMatching() (map[string]func(domain, pattern string) bool, error) {
	known := map[string]func(string, string) bool{
		"keyMatch": util.KeyMatch, "keyMatch2": util.KeyMatch2, "keyMatch3": util.KeyMatch3, "keyMatch4": util.KeyMatch4,
		"keyMatch5": util.KeyMatch5, "regexMatch": util.RegexMatch,
	}
	switch match := known[a.matching]; {
	case a.matching == "":
		return map[string]func(string, string) bool{}, nil
	case match == nil:
		return nil, usagef("--domain-matching takes one of %s", strings.Join(slices.Sorted(maps.Keys(known)), ", "))
	default:
		return map[string]func(string, string) bool{"g": match}, nil
	}
}

func (a *app) inspect(modelText string) (*engine.Model, error) {
	matching, err := a.domainMatching()
	if err != nil {
		return nil, err
	}
	m, err := engine.Inspect(modelText, matching)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", cmp.Or(a.modelPath, "the default model"), err)
	}
	return m, nil
}

// readFile reads a policy file, or standard input if path is "-".
func (a *app) readFile(ctx context.Context, path, encoding string, m *engine.Model) (policyfile.File, error) {
	input := a.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return policyfile.File{}, err
		}
		defer file.Close()
		input = file
	}

	// A read from a terminal or a pipe cannot be cancelled, only left behind.
	var file policyfile.File
	done := make(chan error, 1)
	go func() {
		var err error
		file, err = policyfile.Read(input, policyfile.Options{Encoding: encoding, Check: m.CheckNew, Model: m, Zone: time.Local})
		done <- err
	}()
	select {
	case <-ctx.Done():
		return policyfile.File{}, ctx.Err()
	case err := <-done:
		if err != nil {
			return policyfile.File{}, fmt.Errorf("%s: %w", fileName(path), err)
		}
	}
	for _, note := range file.Notes() {
		a.notef("%s: %s", fileName(path), note)
	}
	return file, nil
}

func fileName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}
