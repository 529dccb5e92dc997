# "make run" and "make test" need only Go and make.

DATA ?= .demo
FLAGS ?=

.PHONY: run dpnic test test-outside test-aws clean

run: dpnic ## Start a demo registry and register a first domain in it
	bin/dpnic serve --demo --tour --data "$(DATA)" $(FLAGS)

dpnic: ## Build bin/dpnic
	CGO_ENABLED=0 go build -o bin/dpnic ./cmd/dpnic

test: ## Every test that needs only Go
	go test ./...

# The packages that have tests under a build tag.
tagged = $(sort $(dir $(shell grep -rlE '^//go:build .*\b$(1)\b' --include='*_test.go' ./cmd ./core ./infra)))

test-outside: ## Tests that drive other people's programs, which .ci/run installs
	go test -tags outside $(call tagged,outside)

test-aws: ## Tests on moto, the AWS emulator; needs micromamba
	.ci/with-moto go test -p 1 -tags aws $(call tagged,aws)

clean:
	rm -rf bin
