package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/serve"
)

const (
	tokensVariable    = "SEKISHO_TOKENS"
	maxTokenFileBytes = 1 << 20
)

type serveFlags struct {
	cmd *cobra.Command
	// plain has what needs no reading.
	plain serve.Config

	listen, tokenFile, header, certificate, key string
	proxies                                     []string
	timeout, stopTimeout                        time.Duration
	connections                                 int
	unprepared, logDecisions                    bool
}

func newServeFlags(cmd *cobra.Command) *serveFlags {
	f := &serveFlags{cmd: cmd}
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:8181", "the `HOST:PORT` to listen on; 0.0.0.0:8181 is every interface")
	flags.StringVar(&f.tokenFile, "token-file", "", "a `FILE` of bearer tokens, one a line; those in $"+tokensVariable+" count too")
	flags.StringSliceVar(&f.proxies, "trusted-proxy", nil, "the reverse proxy's `ADDRESSES`, each an IP address or a CIDR")
	flags.StringVar(&f.header, "user-header", "", "the `HEADER` in which the proxy names who has signed in")
	flags.StringVar(&f.certificate, "tls-cert", "", "serve HTTPS, with the certificate chain in this PEM `FILE`")
	flags.StringVar(&f.key, "tls-key", "", "the PEM `FILE` of the certificate's key")
	flags.StringVar(&f.plain.BaseURL, "base-url", "", "the `URL` that discovery announces (default: from each request)")
	flags.DurationVar(&f.timeout, "timeout", 5*time.Second, "the longest `TIME` for a check or a list")
	flags.DurationVar(&f.stopTimeout, "stop-timeout", 25*time.Second, "the longest `TIME` that a stop waits for requests")
	flags.IntVar(&f.connections, "max-connections", 16, "open at most `N` connections to the database")
	flags.BoolVar(&f.unprepared, "no-prepared-statements", false, "keep no statement open, for a pooler that forbids them")
	flags.BoolVar(&f.logDecisions, "log-decisions", false, "log each decision, with its subject and reason")
	flags.BoolVar(&f.plain.DomainEditors, "domain-editors", false, "under --model, let people edit the policy of single domains")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	// No header is believed by default: one that the proxy does not replace is the visitor's own.
	cmd.MarkFlagsRequiredTogether("trusted-proxy", "user-header")
	return f
}

// read judges the flags, and reads the files that they name. A flag that is given counts even if it is
// empty: that is a script's unset variable, and must not turn TLS off or open every interface.
func (f *serveFlags) read() (config serve.Config, certificate *tls.Certificate, err error) {
	config, given := f.plain, f.cmd.Flags().Changed
	if host, port, err := net.SplitHostPort(f.listen); err != nil || host == "" || port == "" {
		return config, nil, fmt.Errorf("--listen takes HOST:PORT, such as 127.0.0.1:8181, or 0.0.0.0:8181 for every interface; %q is not that", f.listen)
	}
	if f.timeout <= 0 || f.stopTimeout <= 0 {
		return config, nil, errors.New("--timeout and --stop-timeout must be more than 0")
	}
	if f.connections < 2 {
		return config, nil, errors.New("--max-connections must be at least 2")
	}
	if text, set := os.LookupEnv(tokensVariable); set {
		if err := config.Tokens.Add(text); err != nil {
			return config, nil, fmt.Errorf("%s: %w", tokensVariable, err)
		}
	}
	if given("token-file") {
		if err := addTokenFile(&config.Tokens, f.tokenFile); err != nil {
			return config, nil, fmt.Errorf("--token-file: %w", err)
		}
	}
	if given("trusted-proxy") {
		if config.Proxy, err = serve.NewProxy(f.header, f.proxies); err != nil {
			return config, nil, err
		}
	}
	if given("tls-cert") {
		pair, err := tls.LoadX509KeyPair(f.certificate, f.key)
		if err != nil {
			return config, nil, fmt.Errorf("--tls-cert and --tls-key: %w", withoutPath(err))
		}
		certificate = &pair
	}
	return config, certificate, nil
}

func addTokenFile(tokens *serve.Tokens, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return withoutPath(err)
	}
	defer file.Close()
	// PowerShell's ">" writes UTF-16.
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), maxTokenFileBytes+1))
	switch {
	case err != nil:
		return withoutPath(err)
	case len(text) > maxTokenFileBytes:
		return errors.New("the file is larger than 1 MiB")
	}
	return tokens.Add(string(text))
}

// withoutPath covers a secret that was given in place of its file's name.
func withoutPath(err error) error {
	if failed, ok := errors.AsType[*os.PathError](err); ok {
		return fmt.Errorf("a file cannot be read: %w", failed.Err)
	}
	return err
}
