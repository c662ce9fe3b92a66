# Sourced by the install checks. Enters a scratch folder, with the committed tree in source/.
# Set KEEP_SCRATCH to look into the folder afterwards.
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
if [[ ${KEEP_SCRATCH:-} ]]; then
    echo "working in $scratch"
else
    trap 'rm -rf "$scratch"' EXIT
fi
cd "$scratch"
git clone --quiet "$root" source
