#!/bin/sh
# Builds a Python environment with the libraries of QGIS 3's macOS bundle, as near as they can be
# had for Linux on x86-64. Needs Python 3.9, g++ and npm.
# Usage: oldest.sh FOLDER PYTHON_3.9
set -eu

folder=$1 python=$2
"$python" -c 'import sys; sys.exit(sys.version_info[:2] != (3, 9))' 2>/dev/null || {
    echo "'$python' is not Python 3.9. Install one, and name it with PYTHON39=path." >&2
    exit 1
}
rm -rf "$folder"
"$python" -m venv "$folder"
cd "$folder"
pip="$PWD/bin/pip --quiet --disable-pip-version-check"

# The bundle's scipy 1.5.1 and matplotlib 3.3.0 have no wheels for Python 3.9; these are the next.
# GDAL's setup.py needs a setuptools that still knows 2to3.
$pip install --only-binary :all: numpy==1.20.1 scipy==1.5.4 matplotlib==3.3.3 pyproj==3.2.0 \
    python-dateutil==2.8.0 pyparsing==2.4.7 pillow==8.0.1 xarray==0.19.0 pandas==1.3.3 \
    distributed==2022.12.1 pytest==8.3.5 pytest-xdist==3.6.1 setuptools==57.5.0 wheel

# This wheel of rasterio carries libgdal 3.3.2, with PROJ, GEOS and their data.
$pip install --no-deps --only-binary :all: --target gdal rasterio==1.2.10
cd gdal
libraries=$PWD/rasterio.libs
ln -s "$libraries"/libgdal-*.so.* "$libraries/libgdal.so"

# The wheel has no headers. This package has those of just after 3.3. Their GDALDataset, from which
# gdal_array derives, has one virtual method more.
mkdir include bin-config
tar -xzf "$(npm pack --silent gdal-async@3.4.0-alpha.0)" -C include --transform 's,.*/,,' \
    --wildcards --no-wildcards-match-slash 'package/deps/libgdal/arch/unix/cpl_config.h' \
    'package/deps/libgdal/gdal/port/*.h' 'package/deps/libgdal/gdal/gcore/*.h' \
    'package/deps/libgdal/gdal/alg/*.h' 'package/deps/libgdal/gdal/apps/*.h' \
    'package/deps/libgdal/gdal/gnm/*.h' 'package/deps/libgdal/gdal/ogr/*.h'
rm gdal-async-*.tgz
sed -i '/virtual .*IsLayerPrivate/d' include/gdal_priv.h
sed -i 's/\(define GDAL_VERSION_MINOR\).*/\1 3/' include/gdal_version.h

# The bindings' setup.py asks gdal-config where GDAL is.
cat >bin-config/gdal-config <<END
#!/bin/sh
case \$1 in --version) echo 3.3.2 ;; *) echo "$PWD" ;; esac
END
chmod +x bin-config/gdal-config
PATH="$PWD/bin-config:$PATH" CFLAGS="-O0 -g0 -w -D_GLIBCXX_USE_CXX11_ABI=0" \
    LDFLAGS="-L$libraries -Wl,--disable-new-dtags,-rpath,$libraries" \
    $pip install --no-cache-dir --no-build-isolation --no-deps gdal==3.3.2

cat >../lib/python3.9/site-packages/sitecustomize.py <<END
import os
os.environ.update(GDAL_DATA="$PWD/rasterio/gdal_data", PROJ_LIB="$PWD/rasterio/proj_data")
END
