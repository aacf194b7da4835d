#!/bin/sh
# Fetch the package lists of Debian 13 and its backports into $1, from the mirror of the tree in $2.
# The host's apt can then download from them.
set -eu

cd "$1"
mkdir -p lists/partial
sed '1{p;s/ trixie / trixie-backports /}' "$2/etc/apt/sources.list" >sources.list
cat >apt.conf <<END
APT::Architecture "amd64";
APT::Architectures { "amd64"; "arm64"; "armhf"; };
APT::Sandbox::User "root";
Acquire::Languages "none";
Acquire::Retries "3";
Dir::Etc::SourceParts "-";
Dir::Etc::PreferencesParts "-";
Dir::Etc::TrustedParts "$2/etc/apt/trusted.gpg.d";
Dir::State::status "/dev/null";
END
APT_CONFIG=apt.conf apt-get -qq --error-on=any update -o Dir::Etc::SourceList="$1/sources.list" \
    -o Dir::State::Lists="$1/lists" -o Dir::Cache="$1"
